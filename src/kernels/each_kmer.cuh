// For the kernels that take k-mers one by one, and add to a counter for each.
#pragma once

#include "kernels/block.cuh"
#include "kernels/chunk_view.cuh"

namespace spriss::gpu {

// Calls `visit(kmer, cell)` for this thread's share of a chunk's k-mers. A thread takes a cell at a time,
// and rolls both strands along it.
template <class Word, class Visit>
__device__ void each_kmer(const ChunkView& chunk, KmerShape shape, Visit visit) {
    using detail::NarrowWord;
    constexpr unsigned kWordBases = detail::kWordBits<Word> / 2;
    const Word mask = detail::kmer_mask<Word>(shape.k);
    for (std::uint64_t cell = grid_index(); cell < chunk.cells; cell += grid_stride()) {
        unsigned starts = chunk.starts[cell];
        if (starts == 0) continue;
        const std::uint64_t position = cell * kCellBases;
        Word window = detail::window_at<Word>(chunk.bases, position);
        Word forward = detail::kmer_of_window(window, shape.k, false);
        auto after_kmer =
            static_cast<unsigned>(detail::window_at<NarrowWord>(chunk.bases, position + shape.k));
        auto after_window =
            static_cast<unsigned>(detail::window_at<NarrowWord>(chunk.bases, position + kWordBases));
        for (; starts != 0; starts >>= 1, after_kmer >>= 2, after_window >>= 2) {
            const Word backward = ~window & mask;
            if ((starts & 1) != 0) visit(shape.canonical && backward < forward ? backward : forward, cell);
            forward = (forward << 2 | Word{after_kmer & 3}) & mask;
            window = window >> 2 | Word{after_window & 3} << (2 * kWordBases - 2);
        }
    }
}

// One thread's additions to counters in global memory. Consecutive additions to one counter become a single
// atomic, so that threads in low-complexity reads, such as poly-G, do not contend for one address.
class Additions {
public:
    __device__ explicit Additions(Counter* counters) : counters_(counters) {}

    __device__ void add_one(std::uint32_t index) {
        if (index != index_) flush();
        index_ = index;
        ++held_;
    }

    __device__ void flush() {
        if (held_ != 0) atomicAdd(&counters_[index_], Counter{held_});
        held_ = 0;
    }

private:
    Counter* counters_;
    std::uint32_t index_ = 0;
    std::uint32_t held_ = 0;
};

}  // namespace spriss::gpu
