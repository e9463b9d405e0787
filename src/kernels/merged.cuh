#pragma once

#include "kernels/merge_kernels.cuh"
#include "kernels/super_kmers.cuh"

namespace spriss::gpu {

// The most k-mers that one pass may take, from super-k-mers that stand for `positions` k-mer positions. A
// pass adds up weights in 32 bits, so it is shortened if a count could overflow.
constexpr std::uint64_t longest_pass(std::uint64_t capacity, std::uint64_t positions) {
    constexpr std::uint64_t kMaxCount = 0xffffffff;
    return positions <= kMaxCount ? capacity : std::min(capacity, kMaxCount / kMaxWeight);
}

// What is left of some super-k-mers once the rare are dropped and the equal are merged.
template <class Word>
class Merged {
public:
    // For each super-k-mer that comes in, if all are kept.
    static constexpr std::uint64_t kBytesEach =
        sizeof(SuperKmer<Word>) + 3 + sizeof(std::uint32_t) + sizeof(Counter);

    explicit Merged(Pipeline& pipeline)
        : pipeline_(pipeline), totals_(pipeline.device), pass_(pipeline.device) {}

    // Allocates for `size` super-k-mers ahead of time. Without this call, each merge allocates just what it
    // needs.
    void reserve(std::uint64_t size) {
        reserve_for_all(size);
        reserve_for_kept(size);
    }

    // It waits for the GPU, so afterwards no kernel is using `source`.
    void merge(SuperKmers<Word>& source, std::uint64_t min_count) {
        const Stream& stream = pipeline_.stream;
        const auto size = static_cast<std::uint32_t>(source.size());
        source.sort(SortItems::kKeyBits);
        reserve_for_all(size);
        totals_.reset();
        stream.launch_blocks(weigh<Word>, divide_up(size, kTileItems), source.view(), size, min_count,
                             all_weights_.data(), totals_.on_device());
        pipeline_.library.select(all_weights_.data(), size, groups_.data(), &totals_.on_device()->kept);
        last_ = totals_.read();
        if (last_.misplaced != 0 || last_.index_sum != Counter{size} * (size - 1) / 2)
            throw_miscount("cuda", "super-k-mers were misplaced in a sort");

        reserve_for_kept(last_.kept);
        stream.launch(collect<Word>, last_.kept, source.view(), all_weights_.data(), view(),
                      totals_.on_device());
        pipeline_.library.scan(lengths_.data(), last_.kept + 1, offsets_.data());
        pipeline_.clock.end(Stage::merge);
        last_ = totals_.read();
        if (last_.kept_weight_sum != last_.weight_sum)
            throw_miscount("cuda", "it selected the wrong super-k-mers");
    }

    [[nodiscard]] std::uint64_t kmers() const { return last_.kmers; }
    [[nodiscard]] std::uint64_t positions() const { return last_.positions; }
    [[nodiscard]] MergedView<Word> view() const {
        return {records_.data(), weights_.data(), lengths_.data(),
                groups_.data(),  offsets_.data(), static_cast<std::uint32_t>(last_.kept)};
    }

    [[nodiscard]] bool fits_one_pass(std::uint64_t capacity) const {
        return kmers() <= longest_pass(capacity, positions());
    }

    // `capacity` must hold the longest super-k-mer.
    Pass pass_from(std::uint32_t first, std::uint64_t capacity) {
        if (fits_one_pass(capacity)) return {0, view().size, static_cast<std::uint32_t>(kmers()), true};
        pipeline_.stream.launch(find_pass<Word>, 1, view(), first, longest_pass(capacity, positions()),
                                pass_.on_device());
        const Pass pass = pass_.read();
        if (pass.end <= first || pass.kmers > capacity) throw_miscount("cuda", "a pass has the wrong size");
        return pass;
    }

private:
    void reserve_for_all(std::uint64_t size) {
        all_weights_.ensure(pipeline_.device, size);
        groups_.ensure(pipeline_.device, size);
    }

    void reserve_for_kept(std::uint64_t size) {
        records_.ensure(pipeline_.device, size);
        weights_.ensure(pipeline_.device, size);
        lengths_.ensure(pipeline_.device, size + 1);
        offsets_.ensure(pipeline_.device, size + 1);
    }

    Pipeline& pipeline_;
    DeviceBuffer<std::uint8_t> all_weights_;
    DeviceBuffer<SuperKmer<Word>> records_;
    DeviceBuffer<std::uint8_t> weights_;
    DeviceBuffer<std::uint8_t> lengths_;
    DeviceBuffer<std::uint32_t> groups_;
    DeviceBuffer<Counter> offsets_;
    Totals<MergeTotals> totals_;
    Totals<Pass> pass_;
    MergeTotals last_{};
};

}  // namespace spriss::gpu
