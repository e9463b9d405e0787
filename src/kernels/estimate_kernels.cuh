#pragma once

#include <curand_kernel.h>

#include "kernels/block.cuh"
#include "kernels/checksum.cuh"
#include "kernels/counts_view.cuh"
#include "kernels/packed_rows.cuh"
#include "shared/estimator.hpp"

namespace spriss::gpu {

struct PassTotals {
    Counter misplaced;  // k-mers that are out of order
    Counter distinct;
    Counter positions;     // the sum of the counts
    Counter large_counts;  // beyond the histogram's array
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

struct HistogramView {
    Counter* rows;          // element i is for a count of i + 1
    Counter* large_counts;  // a list of those that pass kHistogramRows
};

// Most k-mers have low counts. A block adds those up in shared memory first, so that threads do not contend
// for a few global counters.
template <class Word>
SPRISS_KERNEL add_to_histogram(CountsView<Word> counted, detail::PassRule rule, HistogramView histogram,
                               PassTotals* totals) {
    constexpr unsigned kLowRows = 1024;
    __shared__ unsigned low_rows[kLowRows];  // NOLINT(*-c-arrays)
    for (unsigned row = threadIdx.x; row < kLowRows; row += kBlockThreads) low_rows[row] = 0;
    __syncthreads();
    for (std::uint64_t i = grid_index(), size = counted.size(); i < size; i += grid_stride()) {
        const Counter count = counted.count(i);
        if (count == 0 || (rule.screened_k != 0 && rule.drops(counted.kmer(i)))) continue;
        if (count <= kLowRows) {
            atomicAdd(&low_rows[count - 1], 1U);
        } else if (count <= detail::kHistogramRows) {
            atomicAdd(&histogram.rows[count - 1], Counter{1});
        } else {
            histogram.large_counts[atomicAdd(&totals->large_counts, Counter{1})] = count;
        }
    }
    __syncthreads();
    for (unsigned row = threadIdx.x; row < kLowRows; row += kBlockThreads) {
        if (low_rows[row] != 0) atomicAdd(&histogram.rows[row], Counter{low_rows[row]});
    }
}

// Flags the k-mers that pass the rule. `flags` is null if the rule keeps every k-mer, and then the kernel
// writes the packed rows itself.
template <class Word>
SPRISS_KERNEL estimate(CountsView<Word> counted, detail::PassRule rule, std::uint8_t* flags, PackedRows rows,
                       PassTotals* totals) {
    const std::uint64_t size = counted.size();
    Counter positions = 0;
    Counter flagged = 0;
    Counter checksum = 0;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        const Word kmer = counted.kmer(i);
        const Counter count = counted.count(i);
        if (i > 0 && counted.kmer(i - 1) >= kmer) atomicAdd(&totals->misplaced, Counter{1});
        positions += count;
        const bool passes = rule.passes<DevicePhilox>(kmer, count);
        if (flags != nullptr) flags[i] = passes ? 1 : 0;
        if (!passes) continue;
        if (flags == nullptr) rows.put(i, kmer, count);
        ++flagged;
        checksum += row_checksum(kmer, count);
    }
    if (grid_index() == 0) totals->distinct = size;
    add_from_block(&totals->positions, positions);
    add_from_block(&totals->flagged, flagged);
    add_from_block(&totals->checksum, checksum);
}

template <class Word>
SPRISS_KERNEL pack_selected(CountsView<Word> counted, const std::uint32_t* indices, const Counter* selected,
                            PackedRows rows) {
    for (std::uint64_t i = grid_index(), size = *selected; i < size; i += grid_stride())
        rows.put(i, counted.kmer(indices[i]), counted.count(indices[i]));
}

}  // namespace spriss::gpu
