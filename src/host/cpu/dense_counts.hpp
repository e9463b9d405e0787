#pragma once

#include <cstdint>

#include "host/kmers/engine.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// For small k: a counter for every possible k-mer, on each thread.
class DenseCounts {
public:
    // Whether they fit a thread's scratch, and are the faster way for about this many positions.
    static bool suits(unsigned k, std::uint64_t kmers, const Budget& budget);
    static std::uint64_t bytes(unsigned k, unsigned threads) { return (std::uint64_t{8} + threads) << 2 * k; }

    DenseCounts(KmerShape shape, const Workers& workers);

    // From the workers.
    void add(const PackedBatch& batch);
    // Call once, after the last batch.
    void finish();

    [[nodiscard]] std::uint64_t size() const { return std::uint64_t{1} << 2 * shape_.k; }
    // 0 for a k-mer that should be canonical and is not.
    [[nodiscard]] std::uint64_t operator[](NarrowWord kmer) const {
        // `add` indexes the counters by the packed bases, without reversing them. Those bits are the bitwise
        // complement of the k-mer's reverse complement.
        const NarrowWord other = detail::reverse_complement(kmer, shape_.k);
        const std::uint64_t count = totals_[~other & (size() - 1)];
        if (!shape_.canonical || other == kmer) return count;
        return other < kmer ? 0 : count + totals_[~kmer & (size() - 1)];
    }

private:
    KmerShape shape_;
    const Workers& workers_;
    // Each thread's counters are single bytes, which overflow into `totals_`. That keeps them small enough to
    // stay in the cache.
    PerWorker<Array<std::uint8_t>> low_bytes_;
    Array<std::uint64_t> totals_;
};

}  // namespace spriss
