// The steps of the group test. `diff_groups`, in diff_groups.cpp, calls them in order.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "host/contigs/known.hpp"
#include "host/datasets/dataset_group.hpp"
#include "host/groups/count_matrix.hpp"
#include "host/groups/study.hpp"

namespace spriss {

// The k-mers that are tested, in ascending order, and their counts.
struct Candidates {
    std::shared_ptr<Workspace> workspace;  // first, so that it outlives what lies in its pages
    KmerShape shape;
    std::unique_ptr<RowSpool> kmers;
    CountMatrix counts;
};

// For each candidate, in order.
struct KmerTests {
    // Three arrays of doubles, and one temporary: the order of the p-values, or the values for a median.
    static constexpr std::uint64_t kBytesPerCandidate = 32;

    std::vector<double> log2_ratio;
    std::vector<double> p;
    std::vector<double> q;
};

// Where a hit is among the candidates, and its count in all samples together.
struct HitRow {
    std::uint64_t row = 0;
    std::uint64_t total = 0;
};

// 1. Samples each dataset, and lists the k-mers that seem frequent in two or more. It does not look at the
// groups, or the p-values would be too low.
Candidates find_candidates(DatasetGroup& group, const Study& study, std::vector<Approximation>& samples);

// 2. Counts those in every read of every dataset, and keeps the ones that are indeed frequent in two. It
// fills the test's summaries.
void count_candidates(Candidates& candidates, std::vector<Approximation> samples, DatasetGroup& group,
                      GroupTest& test);

// 3. Fits the model to each k-mer's normalized log counts. It fills the size factors and the prior.
KmerTests test_kmers(const Candidates& candidates, const Study& study, GroupTest& test);

// 4. Fills the hits, for now in the order of their k-mers, and the figures of all p-values.
std::vector<HitRow> list_hits(const Candidates& candidates, const Study& study, const KmerTests& tests,
                              GroupTest& test);

// 5. Fills the contigs, and tells each hit which is its own.
void join_hits(const Candidates& candidates, std::span<const HitRow> rows, const KnownSequences& known,
               GroupTest& test);

// Why the result may not mean what it seems to.
Warnings warn_of_test(const Candidates& candidates, const Study& study, const KmerTests& tests,
                      const GroupTest& test);
// Warns if many hits are sequencing errors, which is known only once the hits are joined into contigs.
Warnings warn_of_errors(std::span<const GroupHit> hits);

// After the counting, the steps have the tables and the scratch that `MatrixReader` leaves.
inline std::uint64_t room_for_tests(const Budget& budget) {
    return budget.tables + budget.all_scratch() / 4 * 3;
}

// Throws with a --memory that is enough.
inline void require_room_for_tests(std::uint64_t bytes, std::string_view purpose, const Budget& budget) {
    const Budget::Test fits = [bytes](const Budget& some) { return bytes <= room_for_tests(some); };
    if (!fits(budget)) throw Error(budget.refusal(purpose, fits));
}

// A hit, its row, and its k-mer's letters in a block of the heap.
inline std::uint64_t bytes_per_hit(unsigned k) { return sizeof(GroupHit) + sizeof(HitRow) + k + 24; }

}  // namespace spriss
