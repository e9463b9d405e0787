// The header of a deflate block (RFC 1951). Every path through the inflater asks this file what is valid, and
// it accepts what zlib does.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "host/system/memory.hpp"

namespace spriss::inflate {

// How far back a match may reach.
constexpr std::size_t kWindowBytes = 32 * kKiB;
constexpr std::size_t kMaxMatch = 258;
constexpr unsigned kMaxCodeBits = 15;
constexpr unsigned kEndOfBlock = 256;
constexpr std::size_t kMaxHeaderBytes = 320;

// Returns at least 57 bits from bit `position` on, with the first in the lowest place. Bits past the end of
// `bytes` are 0.
inline std::uint64_t bits_at(std::string_view bytes, std::uint64_t position) {
    const std::size_t first = position / 8;
    if (first + 8 <= bytes.size()) return load<std::uint64_t>(&bytes[first]) >> position % 8;
    std::uint64_t word = 0;
    if (first < bytes.size()) std::memcpy(&word, &bytes[first], bytes.size() - first);
    return word >> position % 8;
}

constexpr unsigned low_bits(std::uint64_t bits, unsigned count) {
    return static_cast<unsigned>(bits) & ((1U << count) - 1);
}

// Codes are stored with their first bit lowest. `count` is at most 16.
constexpr unsigned reverse_bits(unsigned bits, unsigned count) {
    bits = (bits >> 1 & 0x5555) | (bits & 0x5555) << 1;
    bits = (bits >> 2 & 0x3333) | (bits & 0x3333) << 2;
    bits = (bits >> 4 & 0x0f0f) | (bits & 0x0f0f) << 4;
    return ((bits >> 8 & 0xff) | (bits & 0xff) << 8) >> (16 - count);
}

// A canonical Huffman code.
class PrefixCode {
public:
    static constexpr unsigned kMaxSymbols = 288;
    static constexpr unsigned kNoSymbol = kMaxSymbols;

    struct Decoded {
        unsigned symbol;
        unsigned bits;
    };

    // False if the lengths leave codes unused or ask for too many. One code of one bit, or none, is allowed.
    bool assign(std::span<const std::uint8_t> lengths);

    [[nodiscard]] Decoded decode(std::uint64_t bits) const {
        const unsigned code = reverse_bits(low_bits(bits, kMaxCodeBits), kMaxCodeBits);
        unsigned length = 1;
        for (unsigned shorter = 1; shorter <= kMaxCodeBits; ++shorter)
            length += code >= ends_[shorter] ? 1U : 0U;
        if (length > kMaxCodeBits) return {kNoSymbol, 1};
        return {symbols_[ranks_[length - 1] + ((code - ends_[length - 1]) >> (kMaxCodeBits - length))],
                length};
    }

    // Calls `visit(symbol, code)` for the codes of one length, each as it is stored.
    template <class Visit>
    void each(unsigned length, Visit visit) const {
        unsigned code = ends_[length - 1] >> (kMaxCodeBits - length);
        for (unsigned rank = ranks_[length - 1]; rank < ranks_[length]; ++rank)
            visit(symbols_[rank], reverse_bits(code++, length));
    }

private:
    // For each length: the end of its codes when padded to 15 bits, and the end of its symbols in `symbols_`.
    std::array<unsigned, kMaxCodeBits + 1> ends_{};
    std::array<unsigned, kMaxCodeBits + 1> ranks_{};
    std::array<std::uint16_t, kMaxSymbols> symbols_{};
};

enum class BlockType : std::uint8_t { stored, fixed, dynamic, reserved };
enum class Verdict : std::uint8_t { valid, invalid, cut };

struct BlockHeader {
    // Reads the header that begins at this bit.
    Verdict read(std::string_view bytes, std::uint64_t position);

    bool is_final = false;
    BlockType type = BlockType::stored;
    std::uint64_t body = 0;  // the bit after the header
    std::size_t stored_bytes = 0;
    PrefixCode lengths;  // the code for match lengths, literals and the end of the block
    PrefixCode distances;
};

}  // namespace spriss::inflate
