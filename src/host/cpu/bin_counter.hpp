#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/cpu/repeat_sieve.hpp"
#include "host/cpu/row_collector.hpp"
#include "host/cpu/super_kmer.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// Counts bins of super-k-mers, on one thread and within `scratch` bytes.
//
// It drops the runs whose minimizer is too rare for any of their k-mers to be selected, splits the rest into
// groups whose table fits the cache, and merges equal runs before it expands them.
template <class Word>
class BinCounter {
public:
    using Run = SuperKmer<Word>;

    // A larger bin is counted as one group, a page at a time.
    static std::size_t max_runs(std::uint64_t scratch) {
        return std::min(scratch / 6, 64 * kMiB) / sizeof(Run);
    }

    BinCounter(KmerShape shape, std::uint64_t scratch, RowCollector<Word>& collector);

    void count(Bin<Run> bin);

private:
    struct Slot {
        Word kmer;
        std::uint64_t count;  // 0 in an empty slot
    };
    using RunVisitor = std::function<void(std::span<const Run>)>;
    using Group = std::function<void(const RunVisitor&)>;
    // The k-mers whose hash begins with `bits` bits equal to `prefix`.
    struct Slice {
        unsigned bits = 0;
        std::uint64_t prefix = 0;
    };
    static constexpr std::size_t kMergeWindow = 2048;

    std::span<Run> drop_rare(std::span<Run> runs);
    std::span<Run> drop_unique(std::span<Run> group);
    void count_group(const Group& group, std::size_t capacity, Slice slice);
    bool add_runs(std::span<const Run> runs, std::size_t capacity, Slice slice);
    std::size_t merge_equal(std::span<const Run> runs);
    void insert(std::size_t capacity);
    void harvest_table();

    KmerShape shape_;
    std::size_t max_runs_;
    std::size_t max_capacity_;
    RowCollector<Word>& collector_;
    decltype(RunKernels<Word>::expand) expand_ = run_kernels<Word>().expand;

    Array<Run> runs_;
    Array<Run> grouped_;
    std::vector<std::uint16_t> minimizer_counts_;
    std::vector<std::uint32_t> group_ends_;
    RepeatSieve<Word> sieve_{shape_.k};

    std::array<std::uint16_t, 2 * kMergeWindow> recent_{};
    std::array<Run, kMergeWindow> merged_{};
    std::array<std::uint32_t, kMergeWindow> weights_{};
    Expansion<Word> expansion_{};

    Array<Slot> slots_;
    Array<std::uint32_t> used_;
    std::size_t used_count_ = 0;
};

}  // namespace spriss
