#include "host/bytes/inflate/block_header.hpp"

#include <algorithm>

namespace spriss::inflate {
namespace {

constexpr unsigned kMaxLengthCodes = 286;
constexpr unsigned kMaxDistanceCodes = 30;

class BitReader {
public:
    BitReader(std::string_view bytes, std::uint64_t& position) : bytes_(bytes), position_(position) {}

    [[nodiscard]] unsigned peek(unsigned count) const { return low_bits(bits_at(bytes_, position_), count); }
    unsigned take(unsigned count) {
        const unsigned value = peek(count);
        position_ += count;
        return value;
    }

private:
    std::string_view bytes_;
    std::uint64_t& position_;
};

// The code lengths of a dynamic block are themselves coded, with runs.
bool read_code_lengths(BitReader& reader, std::span<std::uint8_t> lengths) {
    constexpr std::array<std::uint8_t, 19> kOrder{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                  11, 4,  12, 3, 13, 2, 14, 1, 15};
    constexpr unsigned kLongest = 7;
    std::array<std::uint8_t, kOrder.size()> own_lengths{};
    for (const std::uint8_t symbol : std::span(kOrder).first(4 + reader.take(4)))
        own_lengths[symbol] = static_cast<std::uint8_t>(reader.take(3));
    PrefixCode code;
    if (!code.assign(own_lengths)) return false;
    std::array<PrefixCode::Decoded, 1 << kLongest> table{};
    for (unsigned bits = 1; bits <= kLongest; ++bits) {
        code.each(bits, [&](unsigned symbol, unsigned index) {
            for (; index < table.size(); index += 1U << bits) table[index] = {symbol, bits};
        });
    }
    if (table.back().bits == 0) return false;  // this code has to be complete

    for (std::size_t done = 0; done < lengths.size();) {
        const auto [symbol, bits] = table[reader.peek(kLongest)];
        reader.take(bits);
        if (symbol < 16) {
            lengths[done++] = static_cast<std::uint8_t>(symbol);
            continue;
        }
        const unsigned run = symbol == 18 ? 11 + reader.take(7) : 3 + reader.take(symbol - 14);
        if (run > lengths.size() - done || (symbol == 16 && done == 0)) return false;
        std::ranges::fill(lengths.subspan(done, run), symbol == 16 ? lengths[done - 1] : std::uint8_t{0});
        done += run;
    }
    return true;
}

bool read_codes(BitReader& reader, BlockHeader& header) {
    std::array<std::uint8_t, PrefixCode::kMaxSymbols + 32> all{};
    const std::span lengths(all);
    unsigned length_codes = PrefixCode::kMaxSymbols;
    unsigned distance_codes = 32;
    if (header.type == BlockType::fixed) {
        std::ranges::fill(lengths, 8);
        std::ranges::fill(lengths.subspan(144, 112), 9);
        std::ranges::fill(lengths.subspan(256, 24), 7);
        std::ranges::fill(lengths.subspan(length_codes), 5);
    } else {
        length_codes = 257 + reader.take(5);
        distance_codes = 1 + reader.take(5);
        if (length_codes > kMaxLengthCodes || distance_codes > kMaxDistanceCodes ||
            !read_code_lengths(reader, lengths.first(length_codes + distance_codes))) {
            return false;
        }
    }
    return lengths[kEndOfBlock] != 0 &&
           header.distances.assign(lengths.subspan(length_codes, distance_codes)) &&
           header.lengths.assign(lengths.first(length_codes));
}

}  // namespace

bool PrefixCode::assign(std::span<const std::uint8_t> lengths) {
    std::array<unsigned, kMaxCodeBits + 1> counts{};
    for (const std::uint8_t length : lengths) {
        if (length != 0) ++counts[length];
    }
    for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
        ends_[length] = ends_[length - 1] + (counts[length] << (kMaxCodeBits - length));
        ranks_[length] = ranks_[length - 1] + counts[length];
    }
    const bool at_most_one_bit = ranks_.back() <= 1 && ranks_.back() == counts[1];
    if (ends_.back() != 1U << kMaxCodeBits && !at_most_one_bit) return false;
    auto next = ranks_;
    for (std::size_t symbol = 0; symbol < lengths.size(); ++symbol) {
        if (lengths[symbol] != 0) symbols_[next[lengths[symbol] - 1U]++] = static_cast<std::uint16_t>(symbol);
    }
    return true;
}

Verdict BlockHeader::read(std::string_view bytes, std::uint64_t position) {
    body = position;
    BitReader reader(bytes, body);
    is_final = reader.take(1) != 0;
    type = static_cast<BlockType>(reader.take(2));
    bool valid = false;
    if (type == BlockType::stored) {
        body = 8 * divide_up(body, 8);
        stored_bytes = reader.take(16);
        valid = (stored_bytes ^ reader.take(16)) == 0xffff;
    } else if (type != BlockType::reserved) {
        valid = read_codes(reader, *this);
    }
    if (body > 8 * bytes.size()) return Verdict::cut;
    return valid ? Verdict::valid : Verdict::invalid;
}

}  // namespace spriss::inflate
