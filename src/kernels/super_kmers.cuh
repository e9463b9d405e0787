#pragma once

#include <bit>

#include "host/system/bins.hpp"
#include "kernels/cut_kernels.cuh"
#include "kernels/pipeline.cuh"
#include "kernels/totals.cuh"

namespace spriss::gpu {

// How many bits of a sort key come from the minimizer. With more, fewer minimizers share a group, so the
// sieve drops more of the rare ones. With fewer, more bits are left for the super-k-mer's hash, so equal
// super-k-mers are more often neighbours and get merged.
inline unsigned minimizer_bits_for(unsigned k, std::uint64_t super_kmers, bool sifted) {
    const unsigned wanted =
        sifted ? std::clamp(static_cast<unsigned>(std::bit_width(super_kmers)) + 1, 16U, 26U) : 16;
    return std::max(kMaxBinBits, std::min(wanted, 2 * detail::minimizer_length(k)));
}

// The super-k-mers that are on the GPU, as they were cut or as they came back from the host.
template <class Word>
class SuperKmers {
public:
    static constexpr std::uint64_t kBytesEach = sizeof(SuperKmer<Word>) + 2 * sizeof(std::uint64_t);

    // `expected` is about how many will be sorted at a time. `totals` is added to, and is not reset.
    SuperKmers(Pipeline& pipeline, std::uint64_t capacity, std::uint64_t expected, bool sifted,
               Totals<CutTotals>& totals)
        : pipeline_(pipeline),
          records_(pipeline.device, capacity),
          items_{{pipeline.device, capacity}, {}},
          minimizer_bits_(minimizer_bits_for(pipeline.shape.k, expected, sifted)),
          totals_(totals) {}

    [[nodiscard]] std::uint64_t capacity() const { return records_.size(); }
    // After a `cut` this is an upper bound, until `learn_size`.
    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] std::uint64_t room() const { return capacity() - size_; }
    [[nodiscard]] SuperKmersView<Word> view() const {
        return {records_.data(), {items_.current.data(), minimizer_bits_}};
    }

    [[nodiscard]] CutTotals* totals_on_device() const { return totals_.on_device(); }

    // There must be room for a super-k-mer at each of the chunk's positions.
    void cut(const ChunkView& chunk) {
        const KmerShape shape = pipeline_.shape;
        pipeline_.stream.launch_blocks(gpu::cut<Word>, divide_up(chunk.cells / 4, tile_words(shape.k)), chunk,
                                       shape, view(), totals_.on_device());
        size_ += std::uint64_t{chunk.cells} * kCellBases;
    }

    // Waits for the GPU.
    void learn_size() { size_ = totals_.read().size; }

    // Takes in records that were uploaded, as bins of these sizes.
    void adopt(const std::vector<std::uint32_t>& bin_sizes) {
        size_ = 0;
        std::uint32_t bin = 0;
        for (const std::uint32_t size : bin_sizes) {
            pipeline_.stream.launch(relabel<Word>, size, view(), static_cast<std::uint32_t>(size_), size,
                                    bin++, totals_.on_device());
            size_ += size;
        }
    }

    void reserve_for_sort(std::uint64_t size) {
        items_.spare.ensure(pipeline_.device, size);
        pipeline_.library.reserve(size);
    }

    // By the first `bits` of the items' keys.
    void sort(unsigned bits) {
        reserve_for_sort(size_);
        pipeline_.library.sort_keys(items_, size_, bits);
    }

    void clear() {
        pipeline_.stream.zero(&totals_.on_device()->size, 1);
        size_ = 0;
    }

private:
    Pipeline& pipeline_;
    DeviceBuffer<SuperKmer<Word>> records_;
    Alternating<std::uint64_t> items_;
    unsigned minimizer_bits_;
    Totals<CutTotals>& totals_;
    std::uint64_t size_ = 0;
};

}  // namespace spriss::gpu
