// The inflater's hot loops. They need no vector library, only its dispatch: its AVX2 target brings BMI2's
// shifts and 32-byte moves.
#include <algorithm>
#include <utility>

#include "host/bytes/inflate/tokens.hpp"

// Highway compiles this file once for each vector target.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/bytes/inflate/token_loops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace spriss::inflate::HWY_NAMESPACE {
namespace {

// At least 57 bits, the first lowest.
HWY_INLINE std::uint64_t bits_from(const char* bytes, std::uint64_t position) {
    return load<std::uint64_t>(bytes + position / 8) >> position % 8;
}

// What the tables say of the token that `bits` begin with. Only the lowest 18 of them are looked at.
class Entries {
public:
    HWY_INLINE Entries(const TokenTables& tables, std::uint64_t bits)
        : length_(static_cast<std::int32_t>(tables.lengths[low_bits(bits, TokenTables::kLengthBits)])),
          // A literal has no distance. Its entry is negative, which turns the index into -1 and so selects
          // the entry of zeros without a branch.
          distance_((tables.distances.data() +
                     1)[length_ >> 63 | low_bits(bits >> (length_ & 63), TokenTables::kDistanceBits)]) {}

    [[nodiscard]] HWY_INLINE bool is_rare() const { return (sum() & TokenTables::kRare) != 0; }
    // These two are for a token that is not rare. It takes at most 31 bits, which `bits` must all have.
    [[nodiscard]] HWY_INLINE unsigned size() const { return sum() & 63; }
    [[nodiscard]] HWY_INLINE Token token(std::uint64_t bits) const {
        const auto extra = static_cast<std::uint32_t>(bits >> (length_ & 63));
        return sum() + (extra << (distance_.extra & 31) & distance_.extra);
    }

private:
    [[nodiscard]] HWY_INLINE Token sum() const { return static_cast<Token>(length_) + distance_.base; }

    std::int64_t length_;
    const TokenTables::Distance& distance_;
};

// A lane's whole state is its position, so that four lanes fit the registers. False if the lane has stopped.
HWY_INLINE bool decode_token(const char* bytes, Lane& lane, std::uint64_t& position, std::size_t step) {
    const std::uint64_t bits = bits_from(bytes, position);
    const Entries entries(lane.tables, bits);
    if (HWY_UNLIKELY(entries.is_rare())) {
        lane.position = position;
        const bool is_token = lane.decode_rare(bytes, lane.next[step]);
        position = lane.position;
        return is_token;
    }
    const unsigned size = entries.size();
    lane.next[step] = entries.token(bits);
    position += size;
    return true;
}

// With only one lane, no other work hides the latency of its loads. So each token is looked up in the bits
// left over from the previous token's load (at least 26), without waiting for its own load.
HWY_INLINE void decode_alone(const char* bytes, Lane& lane, std::size_t steps) {
    for (const Token* const end = lane.next + steps; lane.next < end;) {
        std::uint64_t position = lane.position;
        Token* next = lane.next;
        for (std::uint64_t left_over = bits_from(bytes, position); next < end;) {
            const Entries entries(lane.tables, left_over);
            if (HWY_UNLIKELY(entries.is_rare())) break;
            const std::uint64_t bits = bits_from(bytes, position);
            const unsigned size = entries.size();
            *next++ = entries.token(bits);
            position += size;
            left_over = bits >> size;
        }
        lane.position = position;
        lane.next = next;
        if (next == end || !lane.decode_rare(bytes, *next)) return;
        ++lane.next;
    }
}

template <std::size_t... kLane>
HWY_INLINE void decode_lanes(const char* bytes, Lane* lanes, std::size_t steps,
                             std::index_sequence<kLane...> /*lanes*/) {
    std::array positions{lanes[kLane].position...};
    std::size_t step = 0;
    while (step < steps && (decode_token(bytes, lanes[kLane], positions[kLane], step) && ...)) ++step;
    // If a lane stopped partway through a step, the lanes before it have decoded one more token.
    bool ahead = step < steps;
    for (Lane& lane : std::span(lanes, sizeof...(kLane))) {
        ahead = ahead && lane.stop == Stop::none;
        lane.next += step + (ahead ? 1 : 0);
    }
    ((lanes[kLane].position = positions[kLane]), ...);
}

template <std::size_t kCount>
HWY_INLINE void decode_up_to(const char* bytes, std::span<Lane> lanes, std::size_t steps) {
    if constexpr (kCount == 1) {
        decode_alone(bytes, lanes[0], steps);
    } else if (lanes.size() == kCount) {
        decode_lanes(bytes, lanes.data(), steps, std::make_index_sequence<kCount>());
    } else {
        decode_up_to<kCount - 1>(bytes, lanes, steps);
    }
}

void decode_tokens(const char* bytes, std::span<Lane> lanes, std::size_t steps) {
    decode_up_to<kLanes>(bytes, lanes, steps);
}

constexpr std::size_t kMoveBytes = 32;
using Moved [[gnu::vector_size(kMoveBytes)]] = char;

// Loads before it stores, so the two may overlap.
HWY_INLINE void move(const void* from, void* to) {
    Moved moved;
    std::memcpy(&moved, from, kMoveBytes);
    std::memcpy(to, &moved, kMoveBytes);
}

// A match that is long, or overlaps itself.
template <class Unit>
HWY_INLINE void copy_match(Unit* out, std::size_t length, std::size_t distance) {
    constexpr std::size_t kStep = kMoveBytes / sizeof(Unit);
    const Unit* const end = out + length;
    if (distance == 1) {
        for (const Unit unit = out[-1]; out < end; out += kStep) std::fill_n(out, kStep, unit);
        return;
    }
    // The match repeats a pattern of `distance` units. Only that many units of each move are valid, so each
    // move doubles the pattern, until it is at least as long as a move.
    const Unit* from = out - distance;
    for (; distance < kStep && out < end; out += distance, distance *= 2) move(from, out);
    for (; out < end; out += kStep, from += kStep) move(from, out);
}

template <class Unit>
HWY_INLINE Unit* copy_all(std::span<const Token> tokens, Unit* out) {
    constexpr std::size_t kShort = kMoveBytes / sizeof(Unit);
    const Unit* literals = literal_table<Unit>();
#pragma GCC unroll 8
    for (std::size_t i = 0, count = tokens.size(); i < count; ++i) {
        const Token& token = tokens.data()[i];
        // Loading the token's two halves separately is faster than loading it once and splitting it.
        const std::size_t length = load<std::uint16_t>(&token);
        const std::ptrdiff_t source = load<std::int16_t>(reinterpret_cast<const char*>(&token) + 2);
        if (HWY_UNLIKELY(length > kShort)) {
            copy_match(out, length_of(token), static_cast<std::size_t>(-source));
            out += length_of(token);
        } else {
            move((source < 0 ? out : literals) + source, out);
            out += length;
        }
    }
    return out;
}

char* copy_bytes(std::span<const Token> tokens, char* out) { return copy_all(tokens, out); }

Symbol* copy_symbols(std::span<const Token> tokens, Symbol* out) { return copy_all(tokens, out); }

std::size_t make_ready(std::span<Token> tokens) {
    std::uint32_t size = 0;
    for (Token& token : tokens) {
        const Token length = (token & 0xffff) >> 7;
        size += length;
        token = (~token & 0xffff0000) | length | (((token >> 16) + 1 - length) >> 16 & kOverlaps);
    }
    return size;
}

}  // namespace
}  // namespace spriss::inflate::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace spriss::inflate {

HWY_EXPORT(decode_tokens);
HWY_EXPORT(copy_bytes);
HWY_EXPORT(copy_symbols);
HWY_EXPORT(make_ready);

void decode_tokens(const char* bytes, std::span<Lane> lanes, std::size_t steps) {
    HWY_DYNAMIC_DISPATCH(decode_tokens)(bytes, lanes, steps);
}

char* copy_tokens(std::span<const Token> tokens, char* out) {
    return HWY_DYNAMIC_DISPATCH(copy_bytes)(tokens, out);
}

Symbol* copy_tokens(std::span<const Token> tokens, Symbol* out) {
    return HWY_DYNAMIC_DISPATCH(copy_symbols)(tokens, out);
}

std::size_t make_ready(std::span<Token> tokens) { return HWY_DYNAMIC_DISPATCH(make_ready)(tokens); }

}  // namespace spriss::inflate
#endif
