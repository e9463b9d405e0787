#include "host/cpu/bin_counter.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "host/system/scatter.hpp"

namespace spriss {
namespace {

constexpr std::size_t kRunsPerGroup = 256;
constexpr std::size_t kLeastCapacity = 1 << 13;  // holds any one expansion
constexpr std::size_t kCachedCapacity = 1 << 15;

}  // namespace

template <class Word>
BinCounter<Word>::BinCounter(KmerShape shape, std::uint64_t scratch, RowCollector<Word>& collector)
    : shape_(shape),
      max_runs_(max_runs(scratch)),
      max_capacity_(std::max(kLeastCapacity,
                             std::bit_floor(scratch / 3 / (sizeof(typename CountTable<Word>::Slot) + 4)))),
      collector_(collector) {
    run_table_.set_capacity(4 * kMergeWindow);
}

template <class Word>
void BinCounter<Word>::count(Bin<Run> bin) {
    const std::size_t size = bin.size;
    const std::size_t cached = std::min(kCachedCapacity, max_capacity_);
    if (size > max_runs_) {
        count_group([&](const RunVisitor& visit) { bin.scan(visit); }, cached, {});
        return;
    }
    runs_.ensure(size);
    bin.move_to(runs_.data());
    const std::size_t kept = drop_rare(size);
    const std::span<const Run> runs = runs_.first(kept);

    group_ends_.assign(std::bit_ceil(runs.size() / kRunsPerGroup + 1), 0);
    const std::size_t mask = group_ends_.size() - 1;
    scatter(
        runs.size(), [&](std::size_t i) { return runs[i].label() & mask; },
        [ends = group_ends_.data()](std::size_t /*i*/, std::size_t group) { ++ends[group]; });
    std::exclusive_scan(group_ends_.begin(), group_ends_.end(), group_ends_.begin(), 0U);
    grouped_.ensure(runs.size());
    scatter(
        runs.size(), [&, ends = group_ends_.data()](std::size_t i) { return ends[runs[i].label() & mask]++; },
        [&, grouped = grouped_.data()](std::size_t i, std::uint32_t place) {
            // A large bin has more groups than the hardware prefetcher can follow, so prefetch each group's
            // next line.
            __builtin_prefetch(grouped + place + 64 / sizeof(Run), 1);
            grouped[place] = runs[i];
        });

    std::size_t begin = 0;
    for (const std::size_t end : group_ends_) {
        const std::span<const Run> group = drop_unique(grouped_.first(end).subspan(begin));
        const std::size_t capacity =
            std::clamp(std::bit_ceil(group.size() * Run::kMaxLength), kLeastCapacity, cached);
        count_group([&](const RunVisitor& visit) { visit(group); }, capacity, {});
        begin = end;
    }
}

// Drops the super-k-mers whose minimizer is too rare for any of their k-mers to reach the threshold, and
// returns how many of `runs_` are left. Minimizers may share a counter. That only raises their counts, so
// nothing is dropped wrongly.
template <class Word>
std::size_t BinCounter<Word>::drop_rare(std::size_t size) {
    const std::span<const Run> runs = runs_.first(size);
    const std::uint64_t least = collector_.min_count();
    if (!drops_rare(least)) return size;
    minimizer_counts_.assign(std::bit_ceil(std::min(8 * runs.size() / least + 1, runs.size())), 0);
    // These 32-bit counters cannot overflow, since `max_runs` is at most 2^22.
    std::uint32_t* const counts = minimizer_counts_.data();
    const std::size_t mask = minimizer_counts_.size() - 1;
    scatter(
        size, [&](std::size_t i) { return runs[i].label() & mask; },
        [&](std::size_t i, std::size_t counter) { counts[counter] += runs[i].max_repeats(); });
    std::size_t kept = 0;
    std::uint64_t dropped_kmers = 0;
    grouped_.ensure(size);
    for (Run* const out = grouped_.data(); const Run& run : runs) {
        const unsigned keep = counts[run.label() & mask] >= least ? 1 : 0;
        dropped_kmers += run.length() & (keep - 1);
        out[kept] = run;
        kept += keep;
    }
    collector_.account(dropped_kmers);
    std::swap(runs_, grouped_);
    return kept;
}

// Drops the super-k-mers in which no k-mer occurs twice in the group. This pays only above k = 64: shorter
// k-mers are counted about as quickly as they would be sifted.
template <class Word>
std::span<SuperKmer<Word>> BinCounter<Word>::drop_unique(std::span<Run> group) {
    if constexpr (sizeof(Word) > sizeof(WideWord)) {
        std::uint64_t dropped = 0;
        if (collector_.min_count() > 1) group = sieve_.keep_repeated(group, dropped);
        collector_.account(dropped);
    }
    return group;
}

// If the table fills up, the group is counted again with a larger one. If it is already at its largest, the
// k-mers are split in two by hash, and each half is counted by itself.
template <class Word>
void BinCounter<Word>::count_group(const Group& group, std::size_t capacity, Slice slice) {
    kmer_table_.set_capacity(capacity);
    bool fits = true;
    group([&](std::span<const Run> runs) { fits = fits && add_runs(runs, slice); });
    if (fits) return harvest_table();
    kmer_table_.clear();
    if (capacity < max_capacity_) {
        count_group(group, std::min(4 * capacity, max_capacity_), slice);
    } else {
        count_group(group, capacity, {slice.bits + 1, 2 * slice.prefix});
        count_group(group, capacity, {slice.bits + 1, 2 * slice.prefix + 1});
    }
}

template <class Word>
bool BinCounter<Word>::add_runs(std::span<const Run> runs, Slice slice) {
    for (std::size_t done = 0; done < runs.size(); done += kMergeWindow) {
        const std::size_t size = merge_equal(runs.subspan(done, std::min(kMergeWindow, runs.size() - done)));
        for (std::size_t i = 0; i < size; i += Expansion<Word>::kRuns) {
            expand_(std::span(&merged_[i], std::min(Expansion<Word>::kRuns, size - i)), &weights_[i], shape_,
                    expansion_);
            if (slice.bits > 0) {
                std::size_t kept = 0;
                for (std::size_t j = 0; j < expansion_.size; ++j) {
                    // Hashed twice, so that a slice still spreads over the whole table.
                    const std::uint64_t hash = hash_kmer(std::rotl(hash_kmer(expansion_.kmers[j]), 32));
                    expansion_.kmers[kept] = expansion_.kmers[j];
                    expansion_.values[kept] = expansion_.values[j];
                    kept += hash >> (64 - slice.bits) == slice.prefix ? 1U : 0U;
                }
                expansion_.size = kept;
            }
            if (!kmer_table_.has_room(expansion_.size)) return false;
            kmer_table_.add(std::span(expansion_.kmers).first(expansion_.size),
                            [&](std::size_t j) { return expansion_.values[j]; });
        }
    }
    return true;
}

// Puts the distinct super-k-mers in `merged_` and their numbers of copies in `weights_`. Returns how many
// there are.
template <class Word>
std::size_t BinCounter<Word>::merge_equal(std::span<const Run> runs) {
    run_table_.add(runs, [](std::size_t /*i*/) { return 1U; });
    const std::size_t distinct = run_table_.size();
    run_table_.drain([&](std::size_t size, auto slot_at) {
        for (std::size_t i = 0; i < size; ++i) {
            const auto [run, copies] = slot_at(i);
            merged_[i] = run;
            weights_[i] = static_cast<std::uint32_t>(copies);
        }
    });
    return distinct;
}

template <class Word>
void BinCounter<Word>::harvest_table() {
    kmer_table_.drain([&](std::size_t size, auto slot_at) {
        collector_.take(size, [slot_at](std::size_t i) {
            const auto [kmer, count] = slot_at(i);
            return WordRow<Word>{kmer, count};
        });
    });
}

template class BinCounter<NarrowWord>;
template class BinCounter<WideWord>;
template class BinCounter<LongWord>;
template class BinCounter<LongestWord>;

}  // namespace spriss
