#pragma once

#include "kernels/runtime.cuh"
#include "shared/kmer_word.hpp"

namespace spriss::gpu {

// SplitMix64's finish: each bit reaches all the others, so two flipped bits do not cancel.
__host__ __device__ inline Counter scramble(Counter value) {
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

// A row's term in a checksum that the GPU and the host both add up.
template <class Word>
__host__ __device__ Counter row_checksum(Word key, Counter count) {
    Counter term = scramble(count);
    for (unsigned i = 0; i < detail::kLimbs<Word>; ++i) term = scramble(term ^ detail::limb(key, i));
    return term;
}

}  // namespace spriss::gpu
