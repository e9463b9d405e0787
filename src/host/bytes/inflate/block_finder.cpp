#include "host/bytes/inflate/block_finder.hpp"

#include <algorithm>
#include <bit>

#include "host/bytes/inflate/block_header.hpp"

namespace spriss::inflate {
namespace {

// A dynamic block's header begins with these fields (RFC 1951): BFINAL (1 bit), BTYPE = 2 (2 bits), HLIT =
// length codes - 257 (5 bits), HDIST = distance codes - 1 (5 bits), and HCLEN = the number of 3-bit code
// lengths that follow - 4 (4 bits).
constexpr unsigned kFixedBits = 17;
constexpr std::size_t kStepBytes = 6;

// Tests 48 bit positions at once. Bit i of the result is set if a header that began at bit i of `bits` would
// have fixed fields that suit the search.
std::uint64_t plausible_places(std::uint64_t bits, Search search) {
    std::uint64_t places = ~bits >> 1 & bits >> 2 & ~(bits >> 4 & bits >> 5 & bits >> 6 & bits >> 7);
    const std::uint64_t many_distances = bits >> 10 & bits >> 11 & bits >> 12;
    places &=
        search == Search::typical ? many_distances & ~bits >> 9 & bits >> 16 : ~(many_distances & bits >> 9);
    return places & ((std::uint64_t{1} << 8 * kStepBytes) - 1);
}

// Whether the 3-bit lengths make a complete code, which rules out all but about 1 in 200 places.
bool has_complete_code(std::string_view bytes, std::uint64_t position) {
    // A code of length n takes 128 >> n of a code space of 128, and a complete code takes all of it. Each
    // entry is the sum of that for three 3-bit lengths.
    static constexpr auto kShares = [] {
        std::array<std::uint8_t, 512> shares{};
        for (unsigned bits = 0; bits < shares.size(); ++bits) {
            for (unsigned rest = bits; rest != 0; rest >>= 3)
                shares[bits] = static_cast<std::uint8_t>(shares[bits] + (128U >> rest % 8) % 128);
        }
        return shares;
    }();
    const unsigned count = 4 + low_bits(bits_at(bytes, position + kFixedBits - 4), 4);
    const std::uint64_t lengths =
        bits_at(bytes, position + kFixedBits) & ((std::uint64_t{1} << 3 * count) - 1);
    unsigned total = 0;
    for (unsigned shift = 0; shift < 57; shift += 9) total += kShares[low_bits(lengths >> shift, 9)];
    return total == 128;
}

}  // namespace

std::optional<std::uint64_t> find_block(std::string_view bytes, std::size_t begin, std::size_t end,
                                        Search search) {
    BlockHeader header;
    end = std::min(end, bytes.size());
    for (std::size_t at = begin; at < end; at += kStepBytes) {
        for (std::uint64_t places = plausible_places(bits_at(bytes, 8 * at), search); places != 0;
             places &= places - 1) {
            const std::uint64_t position = 8 * at + static_cast<unsigned>(std::countr_zero(places));
            if (has_complete_code(bytes, position) && position < 8 * end &&
                header.read(bytes, position) == Verdict::valid) {
                return position;
            }
        }
    }
    return std::nullopt;
}

}  // namespace spriss::inflate
