#pragma once

#include <curand_kernel.h>

#include "kernels/checksum.cuh"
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

// What the card says of a pass, in one download.
struct PassTotals {
    Counter misplaced;  // buckets of the wrong size, and keys out of order
    Counter distinct;
    Counter kmers;         // the sum of the counts
    Counter large_counts;  // beyond the histogram
    Counter flagged;
    Counter checksum;  // of the flagged rows
    Counter selected;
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

// Each bucket must have ended where the next began.
template <class Word>
__global__ void check_cursors(const Counter* cursors, const Counter* sizes, Buckets<Word> buckets,
                              PassTotals* totals) {
    for (std::uint64_t i = grid_index(); i < buckets.size; i += grid_stride()) {
        if (cursors[i] - sizes[i] != (i == 0 ? 0 : cursors[i - 1])) atomicAdd(&totals->misplaced, Counter{1});
    }
}

// Flags the k-mers that pass. `histogram` may be null. Counts too large for it go to `large_counts`.
template <class Word>
__global__ void estimate(const Word* kmers, const Counter* counts, std::uint64_t size, detail::PassRule given,
                         const std::uint32_t* chances, std::uint8_t* flags, Counter* histogram,
                         Counter* large_counts, PassTotals* totals) {
    const detail::PassRule rule{given.seed, given.min_count, chances, given.chance_count, given.screened_k};
    Counter sum = 0;
    Counter flagged = 0;
    Counter checksum = 0;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        const Word kmer = kmers[i];
        const Counter count = counts[i];
        if (i > 0 && kmers[i - 1] >= kmer) atomicAdd(&totals->misplaced, Counter{1});
        sum += count;
        if (histogram != nullptr && !rule.drops(kmer)) {
            if (count <= detail::kHistogramRows) {
                atomicAdd(&histogram[count - 1], Counter{1});
            } else {
                large_counts[atomicAdd(&totals->large_counts, Counter{1})] = count;
            }
        }
        const bool passes = rule.passes<DevicePhilox>(kmer, count);
        flags[i] = passes ? 1 : 0;
        if (!passes) continue;
        ++flagged;
        checksum += row_checksum(kmer, count);
    }
    if (sum != 0) atomicAdd(&totals->kmers, sum);
    if (flagged == 0) return;
    atomicAdd(&totals->flagged, flagged);
    atomicAdd(&totals->checksum, checksum);
}

}  // namespace spriss::gpu
