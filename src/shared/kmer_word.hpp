// K-mer arithmetic for host and device. A `Word` is an integer that holds one k-mer at two bits a base, with
// the last base in the lowest bits, as in `Kmer`.
#pragma once

#include <cstdint>

#include "shared/limbs.hpp"

namespace spriss::detail {

using NarrowWord = std::uint64_t;  // k up to 32
using WideWord = __uint128_t;      // k up to 64
using LongWord = Limbs<5>;         // k up to 160
using LongestWord = Limbs<8>;      // k up to 256

constexpr unsigned kMaxK = 256;

template <class Word>
constexpr unsigned kWordBits = 8 * sizeof(Word);

template <class Word>
constexpr unsigned kLimbs = sizeof(Word) / 8;

// The 64 bits at an index, from the lowest. They are 0 past the word's end.
template <class Word>
SPRISS_HOST_DEVICE constexpr std::uint64_t limb(const Word& word, unsigned index) {
    if (index >= kLimbs<Word>) return 0;
    if constexpr (sizeof(Word) > sizeof(WideWord)) {
        return word.limbs[index];
    } else {
        return static_cast<std::uint64_t>(static_cast<WideWord>(word) >> 64 * index);
    }
}

template <class Word>
SPRISS_HOST_DEVICE constexpr Word kmer_mask(unsigned k) {
    return ~Word{0} >> (kWordBits<Word> - 2 * k);
}

SPRISS_HOST_DEVICE constexpr std::uint64_t high_half(WideWord word) { return limb(word, 1); }

SPRISS_HOST_DEVICE constexpr WideWord join(std::uint64_t high, std::uint64_t low) {
    return WideWord{high} << 64 | low;
}

// Reverses the order of the 2-bit groups. A GPU has an instruction that reverses bits. For a CPU, compilers
// turn the last three steps into one byte swap.
SPRISS_HOST_DEVICE inline NarrowWord reverse_bases(NarrowWord word) {
#ifdef __CUDA_ARCH__
    word = __brevll(word);
    return (word >> 1 & 0x5555555555555555) | (word & 0x5555555555555555) << 1;
#else
    word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
    word = (word >> 4 & 0x0f0f0f0f0f0f0f0f) | (word & 0x0f0f0f0f0f0f0f0f) << 4;
    word = (word >> 8 & 0x00ff00ff00ff00ff) | (word & 0x00ff00ff00ff00ff) << 8;
    word = (word >> 16 & 0x0000ffff0000ffff) | (word & 0x0000ffff0000ffff) << 16;
    return word >> 32 | word << 32;
#endif
}

// The same for 16 bases, which is enough for an m-mer.
SPRISS_HOST_DEVICE inline std::uint32_t reverse_bases(std::uint32_t word) {
#ifdef __CUDA_ARCH__
    word = __brev(word);
    return (word >> 1 & 0x55555555) | (word & 0x55555555) << 1;
#else
    return static_cast<std::uint32_t>(reverse_bases(NarrowWord{word}) >> 32);
#endif
}

SPRISS_HOST_DEVICE inline WideWord reverse_bases(WideWord word) {
    return join(reverse_bases(static_cast<NarrowWord>(word)), reverse_bases(high_half(word)));
}

template <unsigned kSize>
SPRISS_HOST_DEVICE inline Limbs<kSize> reverse_bases(Limbs<kSize> word) {
    Limbs<kSize> reversed{};
    for (unsigned i = 0; i < kSize; ++i) reversed.limbs[i] = reverse_bases(word.limbs[kSize - 1 - i]);
    return reversed;
}

template <class Word>
SPRISS_HOST_DEVICE inline Word reverse_complement(Word kmer, unsigned k) {
    return ~reverse_bases(kmer) >> (kWordBits<Word> - 2 * k);
}

template <class Word>
SPRISS_HOST_DEVICE inline Word canonical_form(Word kmer, unsigned k) {
    const Word other = reverse_complement(kmer, k);
    return other < kmer ? other : kmer;
}

// Whether the second k-mer is the first, moved on by one base.
template <class Word>
SPRISS_HOST_DEVICE constexpr bool can_follow(Word first, Word second, unsigned k) {
    return (first << 2 & kmer_mask<Word>(k)) >> 2 == second >> 2;
}

// For hash tables, which should use the high bits.
template <class Word>
SPRISS_HOST_DEVICE constexpr std::uint64_t hash_kmer(Word kmer) {
    std::uint64_t high = 0;
    for (unsigned i = kLimbs<Word> - 1; i > 0; --i)
        high = (limb(kmer, i) ^ high ^ high >> 32) * 0xc2b2ae3d27d4eb4f;
    return (static_cast<std::uint64_t>(kmer) ^ high ^ high >> 32) * 0x9e3779b97f4a7c15;
}

// Adds up the 32 two-bit fields of the integer. It stands in for popcount, an instruction that a portable
// build lacks.
SPRISS_HOST_DEVICE constexpr unsigned sum_pairs(std::uint64_t word) {
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return static_cast<unsigned>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

// A k-mer has low complexity if at least three quarters of its bases repeat the base 1, 2 or 3 places before
// them. Each of these periods is tested by itself, and only if it fits twice into k.
template <class Word>
SPRISS_HOST_DEVICE constexpr bool is_low_complexity(Word kmer, unsigned k) {
    for (unsigned period = 1; period <= 3 && 2 * period <= k; ++period) {
        const Word changes = (kmer ^ kmer >> 2 * period) & kmer_mask<Word>(k - period);
        unsigned differing = 0;
        for (unsigned i = 0; i < kLimbs<Word>; ++i)
            differing += sum_pairs((limb(changes, i) | limb(changes, i) >> 1) & 0x5555555555555555);
        if (4 * differing <= k - period) return true;
    }
    return false;
}

// The k-mer at the start of a window of packed bases. Packed reads keep their first base in the lowest bits
// and k-mers keep it in the highest, so complementing the window is enough to give the reverse complement.
template <class Word>
SPRISS_HOST_DEVICE inline Word kmer_of_window(Word window, unsigned k, bool canonical) {
    const Word forward = reverse_bases(window) >> (kWordBits<Word> - 2 * k);
    const Word backward = ~window & kmer_mask<Word>(k);
    return canonical && backward < forward ? backward : forward;
}

// The bases from `position` on, of reads packed at 32 bases to 64 bits. It reads one more element of `bases`
// than a `Word` has limbs, so the array must be padded.
template <class Word>
SPRISS_HOST_DEVICE constexpr Word window_at(const std::uint64_t* bases, std::uint64_t position) {
    const std::uint64_t* word = bases + position / 32;
    const unsigned shift = 2 * static_cast<unsigned>(position % 32);
    const std::uint64_t low = word[0] >> shift | (word[1] << 1) << (63 - shift);
    if constexpr (sizeof(Word) == sizeof(NarrowWord)) {
        return low;
    } else if constexpr (sizeof(Word) == sizeof(WideWord)) {
        return join(word[1] >> shift | (word[2] << 1) << (63 - shift), low);
    } else {
        Word window = low;
        for (unsigned i = 1; i < kLimbs<Word>; ++i)
            window.limbs[i] = word[i] >> shift | (word[i + 1] << 1) << (63 - shift);
        return window;
    }
}

}  // namespace spriss::detail
