#include <algorithm>
#include <utility>

#include "host/bytes/inflate/tokens.hpp"

namespace spriss::inflate {
namespace {

constexpr unsigned kLastLength = 285;
constexpr unsigned kLastDistance = 29;

// The values that a symbol stands for.
struct Range {
    unsigned base;
    unsigned extra_bits;
};

constexpr Range length_range(unsigned symbol) {
    const unsigned index = symbol - kEndOfBlock - 1;
    if (index < 4 || symbol == kLastLength) return {index < 4 ? 3 + index : unsigned{kMaxMatch}, 0};
    return {3 + ((4 + index % 4) << (index / 4 - 1)), index / 4 - 1};
}

constexpr Range distance_range(unsigned symbol) {
    if (symbol < 2) return {1 + symbol, 0};
    return {1 + ((2 + symbol % 2) << (symbol / 2 - 1)), symbol / 2 - 1};
}

// Builds a look-up table one index bit at a time, by doubling the table so far. After each doubling,
// `add(bits)` enters the codes that are exactly `bits` long. All other entries stay `rare`.
template <class Entry, class Add>
void grow_table(Entry* table, unsigned table_bits, Entry rare, Add add) {
    table[0] = rare;
    for (unsigned bits = 1; bits <= table_bits; ++bits) {
        std::copy_n(table, 1U << (bits - 1), table + (1U << (bits - 1)));
        add(bits);
    }
}

}  // namespace

void TokenTables::build(const BlockHeader& header) {
    struct Pending {
        Range range;
        unsigned code;
        unsigned bits;
    };
    std::array<Pending, kLastLength - kEndOfBlock> matches{};
    std::size_t match_count = 0;
    // The literals that can be paired, sorted by code length. Those with codes of `bits` bits end at
    // literal_ends[bits].
    std::array<Pending, 128> literals{};
    std::array<std::size_t, kLengthBits + 1> literal_ends{};
    // The rare entry is a literal, so that no distance is added to it.
    grow_table(lengths.data(), kLengthBits, literal_token(0) | kRare, [&](unsigned bits) {
        literal_ends[bits] = literal_ends[bits - 1];
        header.lengths.each(bits, [&](unsigned symbol, unsigned code) {
            if (can_pair(symbol)) literals[literal_ends[bits]++] = {{symbol, 0}, code, bits};
            if (symbol < kEndOfBlock) lengths[code] = literal_token(symbol) | bits;
            if (symbol > kEndOfBlock && symbol <= kLastLength)
                matches[match_count++] = {length_range(symbol), code, bits};
        });
        for (const Pending& first : std::span(literals).first(literal_ends[bits - 1])) {
            for (std::size_t i = literal_ends[bits - first.bits - 1]; i < literal_ends[bits - first.bits];
                 ++i)
                lengths[first.code | literals[i].code << first.bits] =
                    pair_token(first.range.base, literals[i].range.base) | bits;
        }
        for (const Pending& match : std::span(matches).first(match_count)) {
            if (match.bits + match.range.extra_bits != bits) continue;
            for (unsigned extra = 0; extra >> match.range.extra_bits == 0; ++extra)
                lengths[match.code | extra << match.bits] = match_token(match.range.base + extra, 1) | bits;
        }
    });
    grow_table(&distances[1], kDistanceBits, Distance{kRare, 0}, [&](unsigned bits) {
        header.distances.each(bits, [&](unsigned symbol, unsigned code) {
            if (symbol > kLastDistance) return;
            const auto [base, extra_bits] = distance_range(symbol);
            distances[1 + code] = {match_token(0, base) | (bits + extra_bits),
                                   ((1U << extra_bits) - 1) << 16 | (16 - bits)};
        });
    });
}

template <class Unit>
const Unit* literal_table() {
    static constexpr auto kTable = [] {
        std::array<Unit, pair_place(128, 0) + kCopySlack> table{};
        for (unsigned byte = 0; byte < 256; ++byte) table[byte] = static_cast<Unit>(byte);
        for (unsigned place = pair_place(2, 0); place < pair_place(128, 0); place += 2) {
            table[place] = static_cast<Unit>(place >> 8);
            table[place + 1] = static_cast<Unit>(place >> 1 & 127);
        }
        return table;
    }();
    return kTable.data();
}

template const char* literal_table();
template const Symbol* literal_table();

bool Lane::decode_rare(const char* bytes, Token& token) {
    std::uint64_t bits = load<std::uint64_t>(bytes + position / 8) >> position % 8;
    const auto take = [&](unsigned count) {
        position += count;
        return low_bits(std::exchange(bits, bits >> count), count);
    };
    const auto decode = [&](const PrefixCode& code) {
        const PrefixCode::Decoded decoded = code.decode(bits);
        take(decoded.bits);
        return decoded.symbol;
    };
    const unsigned symbol = decode(header.lengths);
    if (symbol < kEndOfBlock) {
        token = literal_token(symbol);
        return true;
    }
    if (symbol != kEndOfBlock && symbol <= kLastLength) {
        const unsigned length = length_range(symbol).base + take(length_range(symbol).extra_bits);
        if (const unsigned far = decode(header.distances); far <= kLastDistance) {
            token = match_token(length, distance_range(far).base + take(distance_range(far).extra_bits));
            return true;
        }
    }
    stop = symbol == kEndOfBlock ? Stop::end_of_block : Stop::invalid;
    return false;
}

}  // namespace spriss::inflate
