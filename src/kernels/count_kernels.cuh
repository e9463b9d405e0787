#pragma once

#include <curand_kernel.h>

#include "kernels/device_reads.cuh"

namespace spriss::gpu {

// `size` consecutive buckets of k-mers, from `first`. A k-mer's bucket is its value shifted right.
template <class Word>
struct Buckets {
    Word first;
    std::uint32_t size;
    unsigned shift;

    // `size` or more for a k-mer outside them.
    [[nodiscard]] __device__ Word index(Word kmer) const { return (kmer >> shift) - first; }
};

struct DevicePhilox {
    static __host__ __device__ detail::PhiloxBlock generate([[maybe_unused]] detail::PhiloxBlock counter,
                                                            [[maybe_unused]] std::uint64_t key) {
#if defined(__CUDACC__) && !defined(__CUDA_ARCH__)
        __builtin_trap();  // nvcc's host pass wants a body, but only kernels call this
#else
        const uint4 out = curand_Philox4x32_10(
            make_uint4(static_cast<unsigned>(counter.low), static_cast<unsigned>(counter.low >> 32),
                       static_cast<unsigned>(counter.high), static_cast<unsigned>(counter.high >> 32)),
            make_uint2(static_cast<unsigned>(key), static_cast<unsigned>(key >> 32)));
        return {std::uint64_t{out.y} << 32 | out.x, std::uint64_t{out.w} << 32 | out.z};
#endif
    }
};

// Advances the cursor of each k-mer's bucket, and stores the k-mer where it pointed if that is below
// `capacity`. From zeroed cursors and with no capacity, it makes a histogram. A cursor for each bucket
// spreads the atomics.
template <class Word>
__global__ void extract(const std::uint64_t* bases, const std::uint8_t* starts, std::uint64_t cells,
                        KmerShape shape, Buckets<Word> buckets, Counter* cursors, Word* keys,
                        std::uint64_t capacity) {
    each_kmer<Word>(bases, starts, cells, shape, [&](Word kmer, std::uint64_t /*cell*/) {
        const Word bucket = buckets.index(kmer);
        if (bucket >= buckets.size) return;
        const Counter place = atomicAdd(&cursors[static_cast<std::uint32_t>(bucket)], Counter{1});
        if (place < capacity) keys[place] = kmer;
    });
}

// Flags the k-mers that pass, and adds up all the counts. `histogram` may be null. Counts too large for it go
// to `large_counts`, whose first element is their number.
template <class Word>
__global__ void estimate(const Word* kmers, const Counter* counts, std::uint64_t size, detail::PassRule given,
                         const std::uint32_t* chances, std::uint8_t* flags, Counter* histogram,
                         Counter* large_counts, Counter* total) {
    const detail::PassRule rule{given.seed, given.min_count, chances, given.chance_count, given.screened_k};
    Counter sum = 0;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        flags[i] = rule.passes<DevicePhilox>(kmers[i], counts[i]) ? 1 : 0;
        if (histogram != nullptr && !rule.drops(kmers[i])) {
            if (counts[i] <= detail::kHistogramRows) {
                atomicAdd(&histogram[counts[i] - 1], Counter{1});
            } else {
                large_counts[1 + atomicAdd(large_counts, Counter{1})] = counts[i];
            }
        }
        sum += counts[i];
    }
    if (sum != 0) atomicAdd(total, sum);
}

}  // namespace spriss::gpu
