#pragma once

#include "kernels/runtime.cuh"

namespace spriss::gpu {

// Distinct k-mers in ascending order and their counts, on the device.
template <class Word>
struct CountsView {
    [[nodiscard]] __device__ std::uint64_t size() const {
        return exact_size == nullptr ? bound : *exact_size;
    }
    [[nodiscard]] __device__ Word kmer(std::uint64_t index) const {
        return kmers == nullptr ? Word{first + index} : kmers[index];
    }
    [[nodiscard]] __device__ Counter count(std::uint64_t index) const {
        return counts == nullptr ? wide_counts[index] : counts[index];
    }

    const Word* kmers = nullptr;            // if null, every k-mer from `first` on, and counts may be 0
    const std::uint32_t* counts = nullptr;  // if null, `wide_counts`
    const Counter* wide_counts = nullptr;
    std::uint64_t bound = 0;              // an upper bound on the size
    const Counter* exact_size = nullptr;  // if null, `bound` is the size
    std::uint64_t first = 0;
};

}  // namespace spriss::gpu
