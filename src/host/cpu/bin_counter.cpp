#include "host/cpu/bin_counter.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace spriss {
namespace {

constexpr std::size_t kRunsPerGroup = 256;
constexpr std::size_t kLeastCapacity = 1 << 13;  // holds any one expansion
constexpr std::size_t kCachedCapacity = 1 << 15;

// Whether a probe must go past a slot. A hit and an empty slot both stop it, and which of them comes cannot
// be predicted, so they are folded into one test.
template <class Word>
bool holds_another(Word held, std::uint64_t count, Word wanted) {
    const Word difference = held ^ wanted;
    std::uint64_t any = 0;
    for (unsigned i = 0; i < detail::kLimbs<Word>; ++i) any |= detail::limb(difference, i);
    return std::min(count, any) != 0;
}

}  // namespace

template <class Word>
BinCounter<Word>::BinCounter(KmerShape shape, std::uint64_t scratch, RowCollector<Word>& collector)
    : shape_(shape),
      max_runs_(max_runs(scratch)),
      max_capacity_(std::max(kLeastCapacity, std::bit_floor(scratch / 3 / (sizeof(Slot) + 4)))),
      collector_(collector) {}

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
    const std::span<const Run> runs = drop_rare(runs_.first(size));

    group_ends_.assign(std::bit_ceil(runs.size() / kRunsPerGroup + 1), 0);
    const std::size_t mask = group_ends_.size() - 1;
    for (const Run& run : runs) ++group_ends_[run.label() & mask];
    std::exclusive_scan(group_ends_.begin(), group_ends_.end(), group_ends_.begin(), 0U);
    grouped_.ensure(runs.size());
    for (const Run& run : runs) grouped_[group_ends_[run.label() & mask]++] = run;

    std::size_t begin = 0;
    for (const std::size_t end : group_ends_) {
        const std::span<const Run> group = drop_unique(grouped_.first(end).subspan(begin));
        const std::size_t capacity =
            std::clamp(std::bit_ceil(group.size() * Run::kMaxLength), kLeastCapacity, cached);
        count_group([&](const RunVisitor& visit) { visit(group); }, capacity, {});
        begin = end;
    }
}

// Minimizers share counters, which can only keep a run that might have been dropped.
template <class Word>
std::span<SuperKmer<Word>> BinCounter<Word>::drop_rare(std::span<Run> runs) {
    constexpr unsigned kSaturated = 0xffff;
    const auto least = static_cast<unsigned>(std::min<std::uint64_t>(collector_.min_count(), kSaturated));
    if (least <= 2) return runs;
    minimizer_counts_.assign(std::bit_ceil(std::min(8 * runs.size() / least + 1, runs.size())), 0);
    std::uint16_t* const counts = minimizer_counts_.data();
    const std::size_t mask = minimizer_counts_.size() - 1;
    for (const Run& run : runs) {
        std::uint16_t& count = counts[run.label() & mask];
        count = static_cast<std::uint16_t>(std::min(count + run.max_repeats(), kSaturated));
    }
    std::size_t kept = 0;
    std::uint64_t dropped_kmers = 0;
    for (const Run& next : runs) {
        const Run run = next;  // the store below may change `next`
        const unsigned keep = counts[run.label() & mask] >= least ? 1 : 0;
        runs[kept] = run;
        kept += keep;
        dropped_kmers += run.length() & (keep - 1);
    }
    collector_.account(dropped_kmers);
    return runs.first(kept);
}

// Shorter k-mers are counted about as quickly as they would be sifted.
template <class Word>
std::span<SuperKmer<Word>> BinCounter<Word>::drop_unique(std::span<Run> group) {
    if constexpr (sizeof(Word) > sizeof(WideWord)) {
        std::uint64_t dropped = 0;
        if (collector_.min_count() > 1) group = sieve_.keep_repeated(group, dropped);
        collector_.account(dropped);
    }
    return group;
}

// A table that fills up is started again at a larger size, or at the largest, on half of the k-mers at a
// time.
template <class Word>
void BinCounter<Word>::count_group(const Group& group, std::size_t capacity, Slice slice) {
    if (slots_.size() < capacity) {
        slots_ = {};
        slots_ = Array<Slot>(capacity);
        used_ = Array<std::uint32_t>(capacity);
    }
    bool fits = true;
    group([&](std::span<const Run> runs) { fits = fits && add_runs(runs, capacity, slice); });
    if (fits) {
        harvest_table();
        return;
    }
    for (const std::uint32_t index : used_.first(std::exchange(used_count_, 0))) slots_[index].count = 0;
    if (capacity < max_capacity_) {
        count_group(group, std::min(4 * capacity, max_capacity_), slice);
    } else {
        count_group(group, capacity, {slice.bits + 1, 2 * slice.prefix});
        count_group(group, capacity, {slice.bits + 1, 2 * slice.prefix + 1});
    }
}

template <class Word>
bool BinCounter<Word>::add_runs(std::span<const Run> runs, std::size_t capacity, Slice slice) {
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
            if (used_count_ + expansion_.size > capacity / 4 * 3) return false;
            insert(capacity);
        }
    }
    return true;
}

// `recent_` is never cleared: a stale entry fails the comparison, and a missed match only costs time.
template <class Word>
std::size_t BinCounter<Word>::merge_equal(std::span<const Run> runs) {
    std::size_t size = 0;
    for (const Run& run : runs) {
        std::uint16_t& recent = recent_[(run.hash() >> 48) % recent_.size()];
        merged_[size] = run;
        weights_[size] = 0;
        const std::size_t known = std::min<std::size_t>(recent, size);
        const std::size_t index = size - (size - known) * run.equals(merged_[known]);
        ++weights_[index];
        recent = static_cast<std::uint16_t>(index);
        size += std::size_t{index == size};
    }
    return size;
}

template <class Word>
void BinCounter<Word>::insert(std::size_t capacity) {
    Slot* const slots = slots_.data();
    std::uint32_t* used = &used_[used_count_];
    const int shift = 64 - std::countr_zero(capacity);
    for (std::size_t i = 0, size = expansion_.size; i < size; ++i) {
        const Word kmer = expansion_.kmers[i];
        std::size_t index = hash_kmer(kmer) >> shift;
        while (holds_another(slots[index].kmer, slots[index].count, kmer)) [[unlikely]] {
            index = (index + 1) & (capacity - 1);
        }
        const std::uint64_t count = slots[index].count;
        slots[index] = {kmer, count + expansion_.values[i]};
        *used = static_cast<std::uint32_t>(index);
        used += std::size_t{count == 0};
    }
    used_count_ = static_cast<std::size_t>(used - used_.data());
}

template <class Word>
void BinCounter<Word>::harvest_table() {
    Slot* const slots = slots_.data();
    std::uint32_t* const used = used_.data();
    const std::uint64_t least = collector_.min_count();
    std::uint64_t kmers = 0;
    std::size_t kept = 0;
    for (const std::uint32_t index : used_.first(std::exchange(used_count_, 0))) {
        const std::uint64_t count = slots[index].count;
        const std::uint64_t keep = count >= least ? 1 : 0;
        kmers += count;
        slots[index].count = count & (0 - keep);
        used[kept] = index;
        kept += keep;
    }
    for (const std::uint32_t index : used_.first(kept))
        collector_.take(slots[index].kmer, std::exchange(slots[index].count, 0));
    collector_.account(kmers);
}

template class BinCounter<NarrowWord>;
template class BinCounter<WideWord>;
template class BinCounter<LongWord>;
template class BinCounter<LongestWord>;

}  // namespace spriss
