// A token is a match, or one or two literals, of a deflate block, decoded but not yet copied. Neither
// decoding nor copying branches on which of the two it is, which on DNA cannot be predicted. It has a form
// that suits each:
//
//   bits       as decoded                        ready to copy
//   16 to 31   distance - 1, or ~literal         -distance, or the literal
//   0 to 15    length << 7, plus any 7 bits      length, plus kOverlaps if that is more than the distance
//
// A literal is a place in a table, from which one byte, or a pair of them, is copied.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "host/bytes/inflate/block_header.hpp"

namespace spriss::inflate {

using Token = std::uint32_t;

constexpr Token literal_token(unsigned byte) { return ~byte << 16 | 1 << 7; }
// Only characters from 2 to 127 are paired. Their places come after those of single bytes.
constexpr bool can_pair(unsigned byte) { return byte >= 2 && byte < 128; }
constexpr unsigned pair_place(unsigned first, unsigned second) { return first << 8 | second << 1; }
constexpr Token pair_token(unsigned first, unsigned second) {
    return ~pair_place(first, second) << 16 | 2 << 7;
}
constexpr Token match_token(unsigned length, unsigned distance) { return (distance - 1) << 16 | length << 7; }

// These are for tokens that are ready.
constexpr Token kOverlaps = 1 << 15;
constexpr unsigned length_of(Token token) { return token & (kOverlaps - 1); }
constexpr std::ptrdiff_t source_of(Token token) { return static_cast<std::int32_t>(token) >> 16; }

// Whether the matches stay within a member that had `history` bytes before them.
inline bool stays_within(std::span<const Token> tokens, std::size_t history) {
    bool stays = true;
    for (const Token token : tokens) {
        if (history >= kWindowBytes) break;
        stays &= source_of(token) >= -static_cast<std::ptrdiff_t>(history);
        history += length_of(token);
    }
    return stays;
}

// The most bits that a token is coded in.
constexpr unsigned kMaxTokenBits = 48;

// Look-up tables for one block. Each entry is a partial token, whose low 6 bits hold the number of input bits
// that it consumes. Adding a length's entry to a distance's entry therefore gives both the token and its size
// in the input.
struct TokenTables {
    static constexpr unsigned kLengthBits = 10;
    static constexpr unsigned kDistanceBits = 8;
    // Marks what the tables do not hold: a long code, or the end of the block.
    static constexpr Token kRare = 1 << 6;

    struct Distance {
        Token base;
        // Two fields in one word. The high half masks the place of the distance's extra bits in the token,
        // and the low 5 bits are the left shift that moves them there. The shift is at least 6, so the
        // shifted value is zero in those low bits and the whole word can serve as the mask.
        std::uint32_t extra;
    };

    void build(const BlockHeader& header);

    // A length's extra bits are part of its index.
    std::array<Token, 1 << kLengthBits> lengths;
    // Entry 0 is all zeros, and is used for literals, which have no distance.
    std::array<Distance, 1 + (1 << kDistanceBits)> distances;
};

enum class Stop : std::uint8_t { none, end_of_block, invalid };

// One of several blocks that a thread decodes at once, to hide the latency of the look-ups.
struct Lane {
    // Decodes what the tables do not hold. Sets `stop`, and returns false, if that is not a token.
    bool decode_rare(const char* bytes, Token& token);

    std::uint64_t position = 0;
    Token* next = nullptr;
    Stop stop = Stop::none;
    BlockHeader header;
    TokenTables tables{};
};

constexpr std::size_t kLanes = 4;

// Decodes `steps` tokens in each lane, or fewer if a lane stops. Nothing else is checked: each lane needs
// room for them, and 8 readable bytes at each place where one may begin.
void decode_tokens(const char* bytes, std::span<Lane> lanes, std::size_t steps);

// Converts tokens from the decoded form to the form for copying, and returns the size of their text. At most
// 2^23 tokens may be given, so that the size fits 32 bits.
std::size_t make_ready(std::span<Token> tokens);

// A byte of text, or 256 + a place in a window that is not known yet.
using Symbol = std::uint16_t;

// Copying may overwrite this many bytes or symbols past its end.
constexpr std::size_t kCopySlack = 32;

// The table that literals are copied from, so that a literal is copied by the same code as a match.
template <class Unit>
const Unit* literal_table();

// Each writes the tokens' text, and returns its end. The text that their matches copy must lie before `out`.
char* copy_tokens(std::span<const Token> tokens, char* out);
Symbol* copy_tokens(std::span<const Token> tokens, Symbol* out);

}  // namespace spriss::inflate
