#pragma once

#include <array>

#include "host/kmers/row_sorter.hpp"
#include "kernels/runtime.cuh"

namespace spriss::gpu {

// Rows as they cross to the host: a k-mer and then its count, each in as few words of 32 bits as it needs,
// the lowest first.
struct PackedRows {
    static PackedRows at(std::uint32_t* memory, unsigned k, bool wide_counts) {
        return {memory, (k + 15) / 16, wide_counts ? 2U : 1U};
    }

    [[nodiscard]] __host__ __device__ unsigned row_words() const { return kmer_words + count_words; }

    template <class Word>
    __device__ void put(std::uint64_t index, Word kmer, Counter count) const {
        std::uint32_t* row = words + index * row_words();
        for (unsigned i = 0; i < 2 * detail::kLimbs<Word>; ++i) {
            if (i < kmer_words)
                row[i] = static_cast<std::uint32_t>(detail::limb(kmer, i / 2) >> 32 * (i % 2));
        }
        row[kmer_words] = static_cast<std::uint32_t>(count);
        if (count_words == 2) row[kmer_words + 1] = static_cast<std::uint32_t>(count >> 32);
    }

    // From a copy on the host.
    template <class Word>
    [[nodiscard]] WordRow<Word> unpack(const std::uint32_t* row) const {
        std::array<std::uint32_t, 2 * detail::kLimbs<Word>> kmer{};
        for (unsigned i = 0; i < kmer.size(); ++i) kmer[i] = i < kmer_words ? row[i] : 0;
        const std::uint64_t high = count_words == 2 ? row[kmer_words + 1] : 0;
        return {load<Word>(kmer.data()), high << 32 | row[kmer_words]};
    }

    std::uint32_t* words;
    unsigned kmer_words;
    unsigned count_words;
};

}  // namespace spriss::gpu
