#include "host/compare/distances.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/output_file.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/results/join.hpp"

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

Join join_of(std::span<const FrequentSet> sets, const Workspace& workspace) {
    std::vector<JoinInput> inputs;
    inputs.reserve(sets.size());
    for (const FrequentSet& set : sets) inputs.push_back(JoinInput::of_rows(set.data, set.least));
    return {std::move(inputs), workspace};
}

// Visits each k-mer of a range, with the datasets in which it is frequent.
template <class Visit>
void each_frequent_kmer(const Join& join, std::size_t range, std::span<const FrequentSet> sets, Visit visit) {
    std::vector<double> positions;
    positions.reserve(sets.size());
    for (const FrequentSet& set : sets) positions.push_back(set.data.positions());
    std::vector<Presence> present;
    join.each_kmer(range, [&](KmerView kmer, std::span<const Holder> holders) {
        present.clear();
        for (const auto& [dataset, stored] : holders) {
            present.push_back({dataset, sets[dataset].data.dataset_count(stored), stored,
                               real(stored) / positions[dataset]});
        }
        visit(kmer, present);
    });
}

Sums sum_in_parallel(std::span<const FrequentSet> sets, Workspace& workspace) {
    const Join join = join_of(sets, workspace);
    const std::size_t lanes = std::clamp<std::size_t>(workspace.budget.tables / merge_bytes(sets.size()), 1,
                                                      workspace.workers.count());
    Sums total(sets.size());
    std::mutex mutex;
    std::atomic<std::size_t> next = 0;
    workspace.workers.for_each(lanes, [&](std::size_t /*lane*/) {
        Sums sums(sets.size());
        for (std::size_t range = next++; range < join.ranges(); range = next++) {
            workspace.report("comparing", range, join.ranges());
            each_frequent_kmer(join, range, sets, [&](KmerView /*kmer*/, std::span<const Presence> present) {
                sums.add(present);
            });
        }
        const std::scoped_lock lock(mutex);
        total.add(sums);
    });
    return total;
}

// The table's rows have to come in order, so one thread walks the ranges.
Sums sum_and_tabulate(std::span<const FrequentSet> sets, const Workspace& workspace, OutputFile& table) {
    const ParallelCompression compression(table, workspace.workers);
    Sums sums(sets.size());
    const char separator = separator_of(table.path());
    std::string line;
    const auto add_row = [&](KmerView kmer, std::span<const Presence> present) {
        sums.add(present);
        line = text_of(kmer, sets[0].data.summary.k);
        for (std::size_t dataset = 0; dataset < sets.size(); ++dataset) {
            const bool here = !present.empty() && present[0].dataset == dataset;
            const fmt::format_int count(here ? present[0].count : 0);
            line.append(1, separator).append(count.data(), count.size());
            if (here) present = present.subspan(1);
        }
        table.write(line += '\n');
    };
    const Join join = join_of(sets, workspace);
    for (std::size_t range = 0; range < join.ranges(); ++range)
        each_frequent_kmer(join, range, sets, add_row);
    return sums;
}

// Two empty sets are the same.
double one_minus(double shared, double total) { return total > 0 ? std::max(0.0, 1 - shared / total) : 0; }

}  // namespace

std::uint64_t merge_bytes(std::size_t datasets) {
    // Counts one thread's sums and the total, the three matrices, and for each dataset a block of rows and
    // the rows that are read ahead.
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
