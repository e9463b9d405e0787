#include "host/bytes/inflate/lanes.hpp"

#include <algorithm>

namespace spriss::inflate {
namespace {

// Leads one lane through a BlockRun. It handles block headers, stored blocks and the ends of members, and
// leaves the tokens of Huffman-coded blocks to `decode_tokens`.
class Driver {
public:
    Driver() = default;
    Driver(std::string_view bytes, BlockRun& run) : bytes_(bytes), run_(&run), first_(run.room.data()) {}

    // These two return false when the run is over. Otherwise the lane can take a step.
    bool start(Lane& lane) {
        run_->blocks.clear();
        lane.position = run_->begin;
        lane.next = first_;
        return begin_block(lane);
    }
    bool go_on(Lane& lane) {
        if (lane.stop == Stop::none) return safe_steps(lane) > 0;
        return lane.stop == Stop::end_of_block && end_block(lane) && begin_block(lane);
    }

    [[nodiscard]] std::size_t safe_steps(const Lane& lane) const {
        const std::uint64_t bits = 8 * bytes_.size();
        return std::min(room(lane), divide_up(bits - std::min(bits, lane.position), kMaxTokenBits));
    }

private:
    [[nodiscard]] std::size_t room(const Lane& lane) const {
        return static_cast<std::size_t>(run_->room.data() + run_->room.size() - lane.next);
    }

    bool begin_block(Lane& lane) {
        while (lane.position < run_->end && lane.header.read(bytes_, lane.position) == Verdict::valid) {
            lane.position = lane.header.body;
            if (lane.header.type == BlockType::stored) {
                const std::string_view text = bytes_.substr(lane.position / 8, lane.header.stored_bytes);
                if (text.size() < lane.header.stored_bytes || text.size() > room(lane)) return false;
                for (const char byte : text) *lane.next++ = literal_token(static_cast<std::uint8_t>(byte));
                lane.position += 8 * text.size();
            } else {
                // pigz pads with empty blocks, which are not worth tables.
                const PrefixCode::Decoded first = lane.header.lengths.decode(bits_at(bytes_, lane.position));
                if (first.symbol != kEndOfBlock) {
                    lane.tables.build(lane.header);
                    lane.stop = Stop::none;
                    return safe_steps(lane) > 0;
                }
                lane.position += first.bits;
            }
            if (!end_block(lane)) return false;
        }
        return false;
    }

    bool end_block(Lane& lane) {
        // The number of blocks is capped, so that even with tiny blocks their list takes less memory than the
        // token buffer.
        constexpr std::size_t kTokensPerBlock = 32;
        if (lane.position > 8 * bytes_.size() || run_->blocks.size() > run_->room.size() / kTokensPerBlock)
            return false;
        DecodedBlock block{.tokens = {first_, lane.next}};
        if (lane.header.is_final) {
            std::string_view rest = bytes_.substr(divide_up(lane.position, 8));
            if (rest.size() < kTrailerBytes) return false;
            block.end = MemberEnd::of(rest.data(), 0);
            rest.remove_prefix(kTrailerBytes);
            if (MemberHeader().read(rest) != Verdict::valid) return false;
            lane.position = 8 * (bytes_.size() - rest.size());
        }
        block.text_size = make_ready({first_, lane.next});
        block.next = lane.position;
        run_->blocks.push_back(block);
        first_ = lane.next;
        return true;
    }

    std::string_view bytes_;
    BlockRun* run_ = nullptr;
    Token* first_ = nullptr;  // of the current block
};

}  // namespace

void decode_runs(std::string_view bytes, std::span<BlockRun> runs, std::span<Lane, kLanes> lanes) {
    std::array<Driver, kLanes> drivers;
    std::size_t active = 0;
    for (BlockRun& run : runs) {
        drivers[active] = Driver(bytes, run);
        if (drivers[active].start(lanes[active])) ++active;
    }
    while (active > 0) {
        std::size_t steps = drivers[0].safe_steps(lanes[0]);
        for (std::size_t i = 1; i < active; ++i) steps = std::min(steps, drivers[i].safe_steps(lanes[i]));
        decode_tokens(bytes.data(), lanes.first(active), steps);
        for (std::size_t i = active; i-- > 0;) {
            if (drivers[i].go_on(lanes[i]) || i == --active) continue;
            drivers[i] = drivers[active];
            lanes[i] = lanes[active];
        }
    }
}

}  // namespace spriss::inflate
