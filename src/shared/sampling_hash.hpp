// Which k-mers a sample by hash takes: those whose sampling hash is at most a ceiling.
#pragma once

#include "shared/kmer_word.hpp"

namespace spriss::detail {

// The hash covers only this many bases at each end of the k-mer, so that each end fits a 32-bit vector lane.
constexpr unsigned kEndBases = 16;
constexpr std::uint32_t kFirstSamplingFactor = 0x9e3779b1;
constexpr std::uint32_t kSecondSamplingFactor = 0x85ebca6b;

// Hashes a k-mer and its reverse complement, given in either order. The high bits are the best mixed.
template <class Word>
SPRISS_HOST_DEVICE inline std::uint32_t sampling_hash_of_strands(Word forward, Word backward) {
    const auto one = static_cast<std::uint32_t>(limb(forward, 0));
    const auto other = static_cast<std::uint32_t>(limb(backward, 0));
    const std::uint32_t mixed =
        (one < other ? one : other) * kFirstSamplingFactor + (one < other ? other : one);
    return (mixed ^ mixed >> 15) * kSecondSamplingFactor;
}

template <class Word>
SPRISS_HOST_DEVICE inline std::uint32_t sampling_hash(Word kmer, unsigned k) {
    return sampling_hash_of_strands(kmer, reverse_complement(kmer, k));
}

// One occurrence of a k-mer that was taken. Up to k = 32 no two k-mers have the same key. Above that, a
// million k-mers have a chance of 1 in 10^7 that any two do.
struct Pick {
    std::uint64_t key;
    std::uint64_t sampling_hash;
};

}  // namespace spriss::detail
