#pragma once

#include <cstdint>

#include "shared/host_device.hpp"

namespace spriss::detail {

// An unsigned integer of 64-bit limbs, the lowest first. No limb is indexed by a variable once the loops are
// unrolled, so a GPU can keep it in registers.
template <unsigned kSize>
struct Limbs {
    std::uint64_t limbs[kSize];  // NOLINT(*-c-arrays): std::array is not for device code

    Limbs() = default;
    // NOLINTNEXTLINE(*-explicit-*): it stands in for a built-in integer
    SPRISS_HOST_DEVICE constexpr Limbs(std::uint64_t low) : limbs{low} {}
    SPRISS_HOST_DEVICE constexpr explicit operator std::uint64_t() const { return limbs[0]; }
    SPRISS_HOST_DEVICE constexpr explicit operator std::uint32_t() const {
        return static_cast<std::uint32_t>(limbs[0]);
    }

    friend SPRISS_HOST_DEVICE constexpr Limbs operator~(Limbs word) {
        for (std::uint64_t& limb : word.limbs) limb = ~limb;
        return word;
    }
    friend SPRISS_HOST_DEVICE constexpr Limbs operator&(Limbs one, Limbs other) {
        for (unsigned i = 0; i < kSize; ++i) one.limbs[i] &= other.limbs[i];
        return one;
    }
    friend SPRISS_HOST_DEVICE constexpr Limbs operator|(Limbs one, Limbs other) {
        for (unsigned i = 0; i < kSize; ++i) one.limbs[i] |= other.limbs[i];
        return one;
    }
    friend SPRISS_HOST_DEVICE constexpr Limbs operator^(Limbs one, Limbs other) {
        for (unsigned i = 0; i < kSize; ++i) one.limbs[i] ^= other.limbs[i];
        return one;
    }

    friend SPRISS_HOST_DEVICE constexpr Limbs operator<<(Limbs word, unsigned bits) {
        if ((bits & 64) != 0) word.raise<1>();
        if ((bits & 128) != 0) word.raise<2>();
        if ((bits & 256) != 0) word.raise<4>();
        bits %= 64;
        for (unsigned i = kSize - 1; i > 0; --i)
            word.limbs[i] = word.limbs[i] << bits | (word.limbs[i - 1] >> 1) >> (63 - bits);
        word.limbs[0] <<= bits;
        return word;
    }
    friend SPRISS_HOST_DEVICE constexpr Limbs operator>>(Limbs word, unsigned bits) {
        if ((bits & 64) != 0) word.lower<1>();
        if ((bits & 128) != 0) word.lower<2>();
        if ((bits & 256) != 0) word.lower<4>();
        bits %= 64;
        for (unsigned i = 0; i + 1 < kSize; ++i)
            word.limbs[i] = word.limbs[i] >> bits | (word.limbs[i + 1] << 1) << (63 - bits);
        word.limbs[kSize - 1] >>= bits;
        return word;
    }

    friend SPRISS_HOST_DEVICE constexpr Limbs operator+(Limbs one, Limbs other) {
        bool carry = false;
        for (unsigned i = 0; i < kSize; ++i) {
            one.limbs[i] += other.limbs[i] + (carry ? 1 : 0);
            carry = carry ? one.limbs[i] <= other.limbs[i] : one.limbs[i] < other.limbs[i];
        }
        return one;
    }
    friend SPRISS_HOST_DEVICE constexpr Limbs operator-(Limbs one, Limbs other) { return ~(~one + other); }

    // These two comparisons do not branch, because the CPU cannot predict which of a k-mer's strands is
    // smaller.
    friend SPRISS_HOST_DEVICE constexpr bool operator==(Limbs one, Limbs other) {
        std::uint64_t difference = 0;
        for (unsigned i = 0; i < kSize; ++i) difference |= one.limbs[i] ^ other.limbs[i];
        return difference == 0;
    }
    friend SPRISS_HOST_DEVICE constexpr bool operator<(Limbs one, Limbs other) {
        unsigned below = 0;
        unsigned above = 0;
        for (unsigned i = 0; i < kSize; ++i) {
            below |= (one.limbs[i] < other.limbs[i] ? 1U : 0U) << i;
            above |= (one.limbs[i] > other.limbs[i] ? 1U : 0U) << i;
        }
        return below > above;
    }
    friend SPRISS_HOST_DEVICE constexpr bool operator!=(Limbs one, Limbs other) { return !(one == other); }
    friend SPRISS_HOST_DEVICE constexpr bool operator>(Limbs one, Limbs other) { return other < one; }
    friend SPRISS_HOST_DEVICE constexpr bool operator<=(Limbs one, Limbs other) { return !(other < one); }
    friend SPRISS_HOST_DEVICE constexpr bool operator>=(Limbs one, Limbs other) { return !(one < other); }

private:
    static_assert(kSize > 4 && kSize <= 8, "a shift moves limbs by 1, 2 and 4 places");

    template <unsigned kPlaces>
    SPRISS_HOST_DEVICE constexpr void raise() {
        for (unsigned i = kSize - 1; i >= kPlaces; --i) limbs[i] = limbs[i - kPlaces];
        for (unsigned i = 0; i < kPlaces; ++i) limbs[i] = 0;
    }
    template <unsigned kPlaces>
    SPRISS_HOST_DEVICE constexpr void lower() {
        for (unsigned i = kPlaces; i < kSize; ++i) limbs[i - kPlaces] = limbs[i];
        for (unsigned i = kSize - kPlaces; i < kSize; ++i) limbs[i] = 0;
    }
};

}  // namespace spriss::detail
