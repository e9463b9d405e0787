#include "host/reads/pair_reader.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {
namespace {

// Only this many pairs at the start are checked for headers that mark both reads as the same mate.
constexpr std::uint64_t kCheckedPairs = 16;

struct Mate {
    const RecordText& text;
    const Read& read;
};

class RecordWalk {
public:
    explicit RecordWalk(std::span<const PairReader::Records> parts) : parts_(parts) {}

    [[nodiscard]] bool done() const { return parts_.empty(); }
    Mate take() {
        const Mate record{parts_[0].texts[index_], parts_[0].reads[index_]};
        if (++index_ == parts_[0].reads.size()) {
            parts_ = parts_.subspan(1);
            index_ = 0;
        }
        return record;
    }

private:
    std::span<const PairReader::Records> parts_;
    std::size_t index_ = 0;
};

// Calls `visit(first, second)` for the item's pairs, in the order of the input, while it returns true.
template <class Visit>
void each_pair(const PairReader::Item& item, Visit visit) {
    RecordWalk firsts(item.firsts);
    RecordWalk others(item.seconds);
    RecordWalk& seconds = item.seconds.empty() ? firsts : others;
    while (!firsts.done()) {
        const Mate first = firsts.take();
        if (!visit(first, seconds.take())) return;
    }
}

// Enough for each pair's bases, with an N between the mates.
std::size_t joined_bytes(const PairReader::Item& item) {
    std::size_t bytes = 0;
    for (const std::vector<PairReader::Records>* side : {&item.firsts, &item.seconds}) {
        for (const PairReader::Records& part : *side) {
            for (const Read& read : part.reads) bytes += read.length + 1;
        }
    }
    return bytes;
}

// Writes the bases at `next`, and moves that on.
Read join_bases(const Read& first, const Read& second, char*& next) {
    const char* const joined = next;
    next = std::copy_n(first.sequence, first.length, next);
    *next++ = 'N';
    next = std::copy_n(second.sequence, second.length, next);
    return {joined, static_cast<std::uint32_t>(next - joined), first.kmers + second.kmers};
}

// Most mates have the very same name, which this finds with one search in place of four.
bool have_one_name(std::string_view first, std::string_view second) {
    const std::size_t end = first.find(' ');
    return end != std::string_view::npos && second.starts_with(first.substr(0, end + 1));
}

}  // namespace

double PairReader::Side::expected_records() const {
    return real(records) +
           real(claimed - stitched) * real(records + 1) / real(std::max<std::uint64_t>(1, stitched));
}

void PairReader::Side::take(std::size_t count, std::vector<Records>& into) {
    waiting_records -= count;
    while (count > 0) {
        Records& front = waiting.front();
        const std::size_t size = std::min(count, front.reads.size());
        into.push_back({front.chunk, front.reads.first(size), front.texts});
        front.reads = front.reads.subspan(size);
        front.texts += size;
        if (front.reads.empty()) waiting.pop_front();
        count -= size;
    }
}

PairReader::PairReader(std::span<const std::unique_ptr<InputReader>> readers, const OpenSettings& open,
                       ParseSettings parse, std::uint64_t first_unit)
    : on_demand_(
          readers.size() > 1 &&
          !std::ranges::all_of(readers, [](const auto& reader) { return reader->size().has_value(); })),
      gives_texts_(parse.keep_text),
      first_unit_(first_unit) {
    parse.keep_text = true;
    for (const auto& reader : readers) sides_.emplace_back(*reader, open, parse);
}

bool PairReader::all_fastq() const {
    return std::ranges::all_of(sides_, [](const Side& side) { return side.stream.has_qualities(); });
}

PairReader::Side* PairReader::side_behind() {
    const std::scoped_lock lock(mutex_);
    Side* behind = nullptr;
    for (Side& side : sides_) {
        if (side.has_more && (behind == nullptr || side.expected_records() < behind->expected_records()))
            behind = &side;
    }
    return behind;
}

// Returns a chunk that goes back to the side's spare list once the last of its records has been consumed.
std::shared_ptr<ParsedChunk> PairReader::spare_chunk(Side& side) {
    const auto give_back = [this, &side](ParsedChunk* chunk) {
        const std::scoped_lock lock(mutex_);
        side.spare.emplace_back(chunk);
    };
    std::unique_lock lock(mutex_);
    if (side.spare.empty()) side.spare.push_back(std::make_unique<ParsedChunk>());
    std::unique_ptr<ParsedChunk> chunk = std::move(side.spare.back());
    side.spare.pop_back();
    lock.unlock();
    return {chunk.release(), give_back};
}

bool PairReader::claim(Item& item) {
    item.firsts.clear();
    item.seconds.clear();
    item.chunk.reset();
    item.is_paired_up = false;
    Side* side = side_behind();
    if (side == nullptr) return false;
    item.side = side == &sides_.front() ? 0 : 1;
    item.chunk = spare_chunk(*side);
    side->stream.claim(*item.chunk);
    {
        const std::scoped_lock lock(mutex_);
        ++side->claimed;
        side->has_more = side->has_more && !item.chunk->is_last;
    }
    if (on_demand_) {
        parse(item);
        pair_up(item);
    }
    return true;
}

void PairReader::parse(Item& item) const {
    if (!item.is_paired_up) sides_[item.side].stream.parse(*item.chunk);
}

void PairReader::stitch(Side& side, const std::shared_ptr<ParsedChunk>& chunk) {
    try {
        side.stream.stitch(*chunk);
    } catch (const Error&) {
        side.fault = std::current_exception();
    }
    side.ended = chunk->is_last || side.fault;
    for (const ReadBlock* block : {&chunk->seam, &chunk->body}) {
        if (!block->reads.empty()) side.waiting.push_back({chunk, block->reads, block->texts.data()});
    }
    const std::size_t records = chunk->seam.reads.size() + chunk->body.reads.size();
    side.waiting_records += records;
    const std::scoped_lock lock(mutex_);
    ++side.stitched;
    side.records += records;
    side.has_more = side.has_more && !side.ended;
}

void PairReader::pair_up(Item& item) {
    if (std::exchange(item.is_paired_up, true)) return;
    if (Side& side = sides_[item.side]; !side.ended) stitch(side, item.chunk);
    Side& first = sides_.front();
    Side& second = sides_.back();
    const bool interleaved = sides_.size() == 1;
    const std::size_t pairs =
        interleaved ? first.waiting_records / 2 : std::min(first.waiting_records, second.waiting_records);
    first.take(interleaved ? 2 * pairs : pairs, item.firsts);
    if (!interleaved) second.take(pairs, item.seconds);
    item.first_pair = std::exchange(pairs_, pairs_ + pairs);
    item.fault = fault_at_end();
}

// It waits until each input has either ended or shown its next record, so that the fault does not depend on
// timing.
std::exception_ptr PairReader::fault_at_end() const {
    const Side& first = sides_.front();
    const Side& second = sides_.back();
    const bool has_first = first.waiting_records > 0;
    const bool has_second = sides_.size() > 1 && second.waiting_records > 0;
    if (!has_first && (first.fault || !first.ended)) return first.fault;
    if (!has_second && (second.fault || !second.ended)) return second.fault;
    if (!has_first && !has_second) return nullptr;
    return std::make_exception_ptr(
        Error(fmt::format("{}: it ends after {} pairs, and leaves a read with no mate. Give files whose "
                          "reads pair up, or leave out --paired",
                          (has_first ? second : first).input.name(), pairs_)));
}

void PairReader::check_mates(const RecordText& first, const RecordText& second, std::uint64_t pair,
                             MateMarks& last) const {
    const bool are_one_mate = first.mate != 0 && first.mate == second.mate;
    if (last.kind == MateMarks::Kind::none && !are_one_mate && have_one_name(first.header, second.header))
        return;
    std::optional<MateMarks> match = match_mates(read_name(first.header), read_name(second.header));
    // Consecutively numbered reads can pass for mates: read1 and read2 do. They show themselves when the next
    // pair has the same stem but different marks.
    const bool drifts = match && match->stem == last.stem && match->marks != last.marks;
    if (!match || drifts || are_one_mate) {
        throw Error(fmt::format("{}: pair {}: '{}' and '{}' are not mates. {}, or leave out --paired",
                                sides_.back().input.name(), pair + 1, read_name(first.header),
                                read_name(second.header),
                                first.mate != 0 ? "Bring mates together with samtools collate"
                                                : "Give files whose reads are in step"));
    }
    last = std::move(*match);
}

void PairReader::join(Item& item) const {
    ReadBlock& block = item.block;
    block.clear();
    block.first_unit = first_unit_ + item.first_pair;
    item.last_marks = {};
    char* next = block.room(gives_texts_ ? 0 : joined_bytes(item)).data();
    try {
        each_pair(item, [&](const Mate& first, const Mate& second) {
            check_mates(first.text, second.text, item.first_pair + block.reads.size(), item.last_marks);
            const bool swapped = first.text.mate != 0 && second.text.mate != 0 ? first.text.mate == 2
                                                                               : item.last_marks.swapped;
            const Mate& one = swapped ? second : first;
            const Mate& other = swapped ? first : second;
            const std::uint32_t kmers = one.read.kmers + other.read.kmers;
            block.reads.push_back(gives_texts_ ? Read{next, 0, kmers}
                                               : join_bases(one.read, other.read, next));
            if (gives_texts_) {
                block.texts.push_back(one.text);
                block.texts.push_back(other.text);
            }
            block.statistics += {1, kmers, kmers};
            return true;
        });
    } catch (const Error&) {
        item.fault = std::current_exception();
    }
}

// Warns only if two pairs in a row have the same mark on both reads. In a single pair, /1 or /2 may just be
// the serial number of the read.
void PairReader::check_marks(const RecordText& first, const RecordText& second) {
    const unsigned mate =
        marked_mate(first.header) == marked_mate(second.header) ? marked_mate(first.header) : 0;
    if (std::exchange(shared_mark_, mate) != mate || mate == 0) return;
    sides_.front().input.warn(fmt::format(
        "its reads and those that they are paired with{} are all marked as {} mates. Check that each R1 file "
        "is followed by its R2.",
        sides_.size() > 1 ? " in " + sides_.back().input.name() : "", mate == 1 ? "first" : "second"));
}

void PairReader::check(const Item& item) {
    std::uint64_t pair = item.first_pair;
    each_pair(item, [&](const Mate& first, const Mate& second) {
        // `join` could not compare an item's first pair with the one before.
        if (pair == item.first_pair) check_mates(first.text, second.text, pair, last_marks_);
        if (pair < kCheckedPairs) check_marks(first.text, second.text);
        return ++pair < kCheckedPairs;
    });
    if (item.fault) std::rethrow_exception(item.fault);
    if (!item.block.reads.empty()) last_marks_ = item.last_marks;
}

}  // namespace spriss
