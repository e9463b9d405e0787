#pragma once

#include <memory>

#include "kernels/host_bins.cuh"

namespace spriss::gpu {

// Cuts chunks of reads as they arrive. The super-k-mers stay on the GPU if they all fit, and otherwise all
// of them go to the host's bins.
template <class Word>
class Cutter {
public:
    // The smallest piece of a chunk that can be cut has 32 positions, and so up to 32 super-k-mers.
    // `make_room` guarantees only a quarter of the capacity, so that quarter must hold them.
    static constexpr std::uint64_t kLeastCapacity = 128;

    // `expected` is a guess at the number of super-k-mers. Bins are sized at a small fraction of `capacity`,
    // so that a load of whole bins can nearly fill the GPU.
    Cutter(Pipeline& pipeline, std::uint64_t capacity, std::uint64_t expected, bool sifted,
           Totals<CutTotals>& totals)
        : pipeline_(pipeline),
          super_kmers_(pipeline, capacity, std::min(capacity, expected), sifted, totals),
          bin_bits_(std::max(1U, bin_bits_for(32 * expected, capacity))) {}

    void cut(const ChunkView& chunk) {
        for (std::uint32_t done = 0; done < chunk.cells;) {
            const std::uint32_t cells = make_room(chunk.cells - done);
            super_kmers_.cut(chunk.part(done, cells));
            done += cells;
        }
    }

    [[nodiscard]] SuperKmers<Word>& super_kmers() { return super_kmers_; }
    // Null if all the super-k-mers fit on the GPU, so that none went to the host.
    [[nodiscard]] BinFiller<Word>* filler() { return filler_.get(); }

private:
    // Returns how many of these cells can be cut now. Each position may begin a super-k-mer, though few do,
    // so the host asks the GPU for the true number only when that bound leaves little room.
    std::uint32_t make_room(std::uint32_t cells) {
        const std::uint64_t enough = std::min(cells * kCellBases, super_kmers_.capacity() / 4);
        if (super_kmers_.room() < enough) {
            if (filler_) filler_->take_pending();  // while the GPU cuts
            super_kmers_.learn_size();
        }
        if (super_kmers_.room() < enough) {
            if (!filler_) filler_ = std::make_unique<BinFiller<Word>>(pipeline_, super_kmers_, bin_bits_);
            filler_->start();
        }
        return static_cast<std::uint32_t>(std::min<std::uint64_t>(cells, super_kmers_.room() / 32 * 4));
    }

    Pipeline& pipeline_;
    SuperKmers<Word> super_kmers_;
    unsigned bin_bits_;
    std::unique_ptr<BinFiller<Word>> filler_;
};

}  // namespace spriss::gpu
