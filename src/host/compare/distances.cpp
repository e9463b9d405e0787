#include "host/compare/distances.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <queue>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/output_file.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// One dataset's entry for the k-mer at hand.
struct Presence {
    std::size_t dataset;
    std::uint64_t count;
    std::uint64_t stored;
    double frequency;
};

// Sums over the k-mers that datasets i ≤ j share; for i = j, over all of i's. They are integers, so that the
// result does not depend on how the merge was divided.
struct PairSums {
    std::uint64_t kmers = 0;
    std::uint64_t lesser_count = 0;
    std::uint64_t stored_where_first_is_rarer = 0;
    std::uint64_t stored_where_second_is_rarer = 0;
};

class Sums {
public:
    explicit Sums(std::size_t datasets) : datasets_(datasets), pairs_(datasets * (datasets + 1) / 2) {}

    PairSums& at(std::size_t i, std::size_t j) { return pairs_[i * (2 * datasets_ - i - 1) / 2 + j]; }

    // `present` ascends by dataset.
    void add(std::span<const Presence> present) {
        for (; !present.empty(); present = present.subspan(1)) {
            const Presence first = present[0];
            for (const Presence& second : present) {
                PairSums& sums = at(first.dataset, second.dataset);
                const bool first_is_rarer = first.frequency <= second.frequency;
                ++sums.kmers;
                sums.lesser_count += std::min(first.count, second.count);
                sums.stored_where_first_is_rarer += first_is_rarer ? first.stored : 0;
                sums.stored_where_second_is_rarer += first_is_rarer ? 0 : second.stored;
            }
        }
    }

    void add(const Sums& other) {
        for (std::size_t i = 0; i < pairs_.size(); ++i) {
            pairs_[i].kmers += other.pairs_[i].kmers;
            pairs_[i].lesser_count += other.pairs_[i].lesser_count;
            pairs_[i].stored_where_first_is_rarer += other.pairs_[i].stored_where_first_is_rarer;
            pairs_[i].stored_where_second_is_rarer += other.pairs_[i].stored_where_second_is_rarer;
        }
    }

private:
    std::size_t datasets_;
    std::vector<PairSums> pairs_;
};

// Visits each k-mer from `from` up to `to`, with the datasets in which it is frequent.
template <class Word, class Visit>
void merge_words(std::span<const FrequentSet> sets, std::optional<KmerView> from, std::optional<KmerView> to,
                 const Workspace& workspace, Visit visit) {
    using Head = std::pair<Word, std::size_t>;
    std::priority_queue<Head, std::vector<Head>, std::greater<>> heads;
    std::vector<RowSpool::Cursor> cursors;
    std::vector<double> positions;
    const auto offer = [&](std::size_t dataset) {
        RowSpool::Cursor& cursor = cursors[dataset];
        for (; !cursor.done() && (!to || cursor.row().kmer.as<Word>() < to->as<Word>()); cursor.next()) {
            if (cursor.row().count < sets[dataset].least) continue;
            heads.emplace(cursor.row().kmer.as<Word>(), dataset);
            return;
        }
    };
    for (const FrequentSet& set : sets) {
        cursors.emplace_back(*set.data.rows, from);
        positions.push_back(set.data.positions());
        offer(cursors.size() - 1);
    }
    for (std::vector<Presence> present; !heads.empty(); present.clear()) {
        workspace.check_cancelled();
        const Word kmer = heads.top().first;
        while (!heads.empty() && heads.top().first == kmer) {
            const std::size_t dataset = heads.top().second;
            heads.pop();
            const Counted& row = cursors[dataset].row();
            present.push_back({dataset, sets[dataset].data.dataset_count(row), row.count,
                               static_cast<double>(row.count) / positions[dataset]});
            cursors[dataset].next();
            offer(dataset);
        }
        visit(kmer, present);
    }
}

template <class Visit>
void merge(std::span<const FrequentSet> sets, std::optional<KmerView> from, std::optional<KmerView> to,
           const Workspace& workspace, Visit visit) {
    with_word(sets[0].data.summary.k,
              [&]<class Word>() { merge_words<Word>(sets, from, to, workspace, visit); });
}

// Where ranges of about equal work begin. Each range reads one block of each dataset in vain.
std::vector<std::optional<KmerView>> range_starts(std::span<const FrequentSet> sets) {
    std::vector<KmerView> block_starts;
    for (const FrequentSet& set : sets) {
        for (std::size_t block = 0; block < set.data.rows->block_count(); ++block)
            block_starts.push_back(set.data.rows->block_start(block));
    }
    std::ranges::sort(block_starts);
    std::vector<std::optional<KmerView>> starts{std::nullopt};
    for (std::size_t i = 16 * sets.size(); i < block_starts.size(); i += 16 * sets.size())
        starts.emplace_back(block_starts[i]);
    return starts;
}

Sums sum_in_parallel(std::span<const FrequentSet> sets, Workspace& workspace) {
    const std::vector<std::optional<KmerView>> starts = range_starts(sets);
    const std::size_t lanes = std::clamp<std::size_t>(workspace.budget.tables / merge_bytes(sets.size()), 1,
                                                      workspace.workers.count());
    Sums total(sets.size());
    std::mutex mutex;
    std::atomic<std::size_t> next = 0;
    workspace.workers.for_each(lanes, [&](std::size_t /*lane*/) {
        Sums sums(sets.size());
        for (std::size_t range = next++; range < starts.size(); range = next++) {
            workspace.report("comparing", range, starts.size());
            const std::optional<KmerView> end = range + 1 < starts.size() ? starts[range + 1] : std::nullopt;
            merge(sets, starts[range], end, workspace,
                  [&](auto /*kmer*/, std::span<const Presence> present) { sums.add(present); });
        }
        const std::scoped_lock lock(mutex);
        total.add(sums);
    });
    return total;
}

// The table's rows have to come in order, so this merge is in one piece.
Sums sum_and_tabulate(std::span<const FrequentSet> sets, const Workspace& workspace, OutputFile& table) {
    const ParallelCompression compression(table, workspace.workers);
    Sums sums(sets.size());
    const char separator = separator_of(table.path());
    std::string line;
    merge(sets, {}, std::nullopt, workspace, [&](auto kmer, std::span<const Presence> present) {
        sums.add(present);
        line = text_of(OwnedKmer::of(kmer), sets[0].data.summary.k);
        for (std::size_t dataset = 0; dataset < sets.size(); ++dataset) {
            const bool here = !present.empty() && present[0].dataset == dataset;
            const fmt::format_int count(here ? present[0].count : 0);
            line.append(1, separator).append(count.data(), count.size());
            if (here) present = present.subspan(1);
        }
        table.write(line += '\n');
    });
    return sums;
}

// Two empty sets are the same.
double one_minus(double shared, double total) { return total > 0 ? std::max(0.0, 1 - shared / total) : 0; }

}  // namespace

std::uint64_t merge_bytes(std::size_t datasets) {
    // A lane's sums and the total; three matrices; a block of rows for each cursor.
    return datasets * datasets * (sizeof(PairSums) + 3 * sizeof(double)) + datasets * 2 * kPageBytes;
}

void measure_distances(std::span<const FrequentSet> sets, Workspace& workspace, OutputFile* table,
                       Comparison& comparison) {
    Sums sums =
        table != nullptr ? sum_and_tabulate(sets, workspace, *table) : sum_in_parallel(sets, workspace);
    const std::size_t size = sets.size();
    comparison.bray_curtis = comparison.bray_curtis_relative = comparison.jaccard =
        Matrix(size, std::vector<double>(size));
    const auto frequency = [&](std::uint64_t stored, std::size_t dataset) {
        return stored == 0 ? 0 : real(stored) / sets[dataset].data.positions();
    };
    for (std::size_t i = 0; i < size; ++i) {
        const PairSums& first = sums.at(i, i);
        comparison.summaries[i].reported = first.kmers;
        for (std::size_t j = i + 1; j < size; ++j) {
            const PairSums& second = sums.at(j, j);
            const PairSums& both = sums.at(i, j);
            comparison.bray_curtis[i][j] = comparison.bray_curtis[j][i] =
                one_minus(2 * real(both.lesser_count), real(first.lesser_count + second.lesser_count));
            comparison.bray_curtis_relative[i][j] = comparison.bray_curtis_relative[j][i] =
                one_minus(2 * (frequency(both.stored_where_first_is_rarer, i) +
                               frequency(both.stored_where_second_is_rarer, j)),
                          frequency(first.stored_where_first_is_rarer, i) +
                              frequency(second.stored_where_first_is_rarer, j));
            comparison.jaccard[i][j] = comparison.jaccard[j][i] =
                one_minus(real(both.kmers), real(first.kmers + second.kmers - both.kmers));
        }
    }
}

}  // namespace spriss
