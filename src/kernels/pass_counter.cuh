// Counts one pass: expands super-k-mers to weighted k-mers, sorts those, and adds up the weights.
#pragma once

#include "kernels/counts_view.cuh"
#include "kernels/merge_kernels.cuh"
#include "kernels/pipeline.cuh"

namespace spriss::gpu {

// Neighbouring threads take neighbouring k-mers, so that their stores coalesce.
template <class Word>
constexpr unsigned kThreadsPerSuperKmer = detail::kLimbs<Word> == 1 ? 8 : 16;

// Up to this k, a k-mer leaves a byte of its 64 bits free for its weight. The two are then sorted as one key,
// which is cheaper than sorting pairs.
constexpr unsigned kLongestWeightedKey = 28;

// With no `weights`, each k-mer goes in the highest bits of its word, and its weight in the lowest.
template <class Word>
SPRISS_KERNEL expand(MergedView<Word> merged, Pass pass, KmerShape shape, Word* kmers,
                     std::uint8_t* weights) {
    constexpr unsigned kThreads = kThreadsPerSuperKmer<Word>;
    const Counter skipped = merged.offsets[pass.first];
    for (std::uint64_t i = pass.first + grid_index() / kThreads; i < pass.end;
         i += grid_stride() / kThreads) {
        const SuperKmer<Word>& super_kmer = merged.records[i];
        const Counter offset = merged.offsets[i] - skipped;
        const unsigned length = super_kmer.length();
        const std::uint8_t weight = merged.weights[i];
        for (unsigned j = threadIdx.x % kThreads; j < length; j += kThreads) {
            Word kmer = detail::kmer_of_window(detail::window_at<Word>(super_kmer.words, j), shape.k,
                                               shape.canonical);
            if (weights != nullptr) {
                weights[offset + j] = weight;
            } else if constexpr (detail::kLimbs<Word> == 1) {
                kmer = kmer << (64 - 2 * shape.k) | weight;
            }
            kmers[offset + j] = kmer;
        }
    }
}

// Gathers one limb of each k-mer, in the current `order`, as the keys of the next radix sort. For limb 0,
// which is sorted first, it also sets `order` to 0, 1, 2 and so on.
template <class Word>
SPRISS_KERNEL take_limb(const Word* kmers, std::uint32_t size, unsigned limb, std::uint32_t* order,
                        std::uint64_t* limbs) {
    const auto* words = reinterpret_cast<const std::uint64_t*>(kmers) + limb;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        if (limb == 0) order[i] = static_cast<std::uint32_t>(i);
        limbs[i] = words[(limb == 0 ? i : order[i]) * detail::kLimbs<Word>];
    }
}

template <class Word>
SPRISS_KERNEL put_in_order(const Word* kmers, const std::uint8_t* weights, const std::uint32_t* order,
                           std::uint32_t size, Word* sorted_kmers, std::uint8_t* sorted_weights) {
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        sorted_kmers[i] = kmers[order[i]];
        sorted_weights[i] = weights[order[i]];
    }
}

template <class Word>
class PassCounter {
    static constexpr bool kOneLimb = detail::kLimbs<Word> == 1;

public:
    static constexpr std::uint64_t kBytesPerKmer =
        2 * (sizeof(Word) + 1) + sizeof(std::uint32_t) +
        (kOneLimb ? 0 : 2 * (sizeof(std::uint64_t) + sizeof(std::uint32_t)));

    PassCounter(Pipeline& pipeline, std::uint64_t capacity)
        : pipeline_(pipeline),
          kmers_(make_alternating<Word>(pipeline.device, capacity)),
          weights_(make_alternating<std::uint8_t>(pipeline.device, capacity)),
          limbs_(make_alternating<std::uint64_t>(pipeline.device, kOneLimb ? 0 : capacity)),
          order_(make_alternating<std::uint32_t>(pipeline.device, kOneLimb ? 0 : capacity)),
          counts_(pipeline.device, capacity),
          distinct_(pipeline.device, 1) {
        pipeline.library.reserve(capacity);
    }

    [[nodiscard]] std::uint64_t capacity() const { return counts_.size(); }

    // It only queues the work.
    CountsView<Word> count(const MergedView<Word>& merged, const Pass& pass) {
        std::uint8_t* weights = has_weighted_keys() ? nullptr : weights_.current.data();
        pipeline_.stream.launch(expand<Word>,
                                std::uint64_t{pass.end - pass.first} * kThreadsPerSuperKmer<Word>, merged,
                                pass, pipeline_.shape, kmers_.current.data(), weights);
        pipeline_.clock.end(Stage::extract);
        sort(pass.kmers);
        pipeline_.clock.end(Stage::sort);
        reduce(pass.kmers);
        pipeline_.clock.end(Stage::reduce);
        return {.kmers = kmers_.spare.data(),
                .counts = counts_.data(),
                .bound = pass.kmers,
                .exact_size = distinct_.data()};
    }

private:
    [[nodiscard]] bool has_weighted_keys() const { return pipeline_.shape.k <= kLongestWeightedKey; }

    void reduce(std::uint32_t size) {
        const Reduced<Word> out{kmers_.spare.data(), counts_.data(), distinct_.data()};
        if constexpr (kOneLimb) {
            if (has_weighted_keys())
                return pipeline_.library.reduce_keys(kmers_.current.data(), 2 * pipeline_.shape.k, size, out);
        }
        pipeline_.library.reduce(kmers_.current.data(), weights_.current.data(), size, out);
    }

    // Long k-mers are sorted limb by limb, from the lowest, and only their indices move until the end.
    void sort(std::uint32_t size) {
        const unsigned bits = 2 * pipeline_.shape.k;
        if constexpr (kOneLimb) {
            if (has_weighted_keys()) return pipeline_.library.sort_keys(kmers_, size, bits);
            pipeline_.library.sort_pairs(kmers_, weights_, size, bits);
        } else {
            for (unsigned limb = 0; 64 * limb < bits; ++limb) {
                pipeline_.stream.launch(take_limb<Word>, size, kmers_.current.data(), size, limb,
                                        order_.current.data(), limbs_.current.data());
                pipeline_.library.sort_pairs(limbs_, order_, size, std::min(64U, bits - 64 * limb));
            }
            pipeline_.stream.launch(put_in_order<Word>, size, kmers_.current.data(), weights_.current.data(),
                                    order_.current.data(), size, kmers_.spare.data(), weights_.spare.data());
            kmers_.swap();
            weights_.swap();
        }
    }

    Pipeline& pipeline_;
    Alternating<Word> kmers_;
    Alternating<std::uint8_t> weights_;
    Alternating<std::uint64_t> limbs_;
    Alternating<std::uint32_t> order_;
    DeviceBuffer<std::uint32_t> counts_;
    DeviceBuffer<Counter> distinct_;
};

}  // namespace spriss::gpu
