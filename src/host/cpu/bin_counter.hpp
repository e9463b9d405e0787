#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "host/cpu/count_table.hpp"
#include "host/cpu/repeat_sieve.hpp"
#include "host/cpu/row_collector.hpp"
#include "host/cpu/super_kmer.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// Counts bins of super-k-mers, on one thread and within `scratch` bytes.
//
// It drops the super-k-mers (`Run`s) whose minimizer is too rare for any of their k-mers to be selected,
// splits the rest into groups whose table fits the cache, and merges equal ones before it expands them to
// k-mers.
template <class Word>
class BinCounter {
public:
    using Run = SuperKmer<Word>;

    // The most super-k-mers of a bin that are held at once. A larger bin is counted as one group, a page at a
    // time.
    static std::size_t max_runs(std::uint64_t scratch) {
        return std::min(scratch / 6, 64 * kMiB) / sizeof(Run);
    }

    // Even a single super-k-mer may hold a k-mer twice, so a threshold of 1 or 2 rules none out.
    static bool drops_rare(std::uint64_t min_count) { return min_count > 2; }

    BinCounter(KmerShape shape, std::uint64_t scratch, RowCollector<Word>& collector);

    void count(Bin<Run> bin);

private:
    using RunVisitor = std::function<void(std::span<const Run>)>;
    using Group = std::function<void(const RunVisitor&)>;
    // The k-mers whose hash begins with `bits` bits equal to `prefix`.
    struct Slice {
        unsigned bits = 0;
        std::uint64_t prefix = 0;
    };
    static constexpr std::size_t kMergeWindow = 1024;

    std::size_t drop_rare(std::size_t size);
    std::span<Run> drop_unique(std::span<Run> group);
    void count_group(const Group& group, std::size_t capacity, Slice slice);
    bool add_runs(std::span<const Run> runs, Slice slice);
    std::size_t merge_equal(std::span<const Run> runs);
    void harvest_table();

    KmerShape shape_;
    std::size_t max_runs_;
    std::size_t max_capacity_;
    RowCollector<Word>& collector_;
    decltype(RunKernels<Word>::expand) expand_ = run_kernels<Word>().expand;

    Array<Run> runs_;
    Array<Run> grouped_;
    std::vector<std::uint32_t> minimizer_counts_;
    std::vector<std::uint32_t> group_ends_;
    RepeatSieve<Word> sieve_{shape_.k};

    CountTable<Run> run_table_;
    std::array<Run, kMergeWindow> merged_{};
    std::array<std::uint32_t, kMergeWindow> weights_{};
    Expansion<Word> expansion_{};
    CountTable<Word> kmer_table_;
};

}  // namespace spriss
