// Step 3.
#include <atomic>
#include <cmath>
#include <numeric>

#include "host/groups/steps.hpp"
#include "host/statistics/moderated_t.hpp"

namespace spriss {
namespace {

double log_count(std::uint64_t count) { return std::log2(real(count) + 0.5); }

// Calls `body(first, end)` for stretches of rows, in parallel.
template <class Body>
void in_stretches(const Candidates& candidates, std::string_view stage, Body body) {
    constexpr std::uint64_t kRows = CountColumn::kPageRows;
    const std::uint64_t rows = candidates.counts.rows;
    candidates.workspace->workers.for_each(divide_up(rows, kRows), [&](std::size_t task) {
        candidates.workspace->report(stage, task * kRows, rows);
        body(task * kRows, std::min(rows, (task + 1) * kRows));
    });
}

// Calls `visit(row, logs)` from any thread. It may change the logs.
template <class Visit>
void each_row_of_logs(const Candidates& candidates, std::string_view stage, Visit visit) {
    const Workspace& workspace = *candidates.workspace;
    PerWorker<MatrixReader> readers(workspace.workers);
    in_stretches(candidates, stage, [&](std::uint64_t first, std::uint64_t end) {
        MatrixReader& reader = readers.local(candidates.counts, workspace.budget);
        std::vector<double> logs(candidates.counts.columns.size());
        for (std::uint64_t row = first; row < end; ++row) {
            std::ranges::transform(reader.row(row), logs.begin(), log_count);
            visit(row, std::span(logs));
        }
    });
}

// Each sample's offset for normalizing: the median, over k-mers, of its log count minus that k-mer's mean in
// all samples. Dividing by depth alone would let one blooming species make everything else in its sample seem
// rarer.
std::vector<double> sample_offsets(const Candidates& candidates) {
    const Workspace& workspace = *candidates.workspace;
    const CountMatrix& counts = candidates.counts;
    std::vector<double> means(counts.rows);
    each_row_of_logs(candidates, "normalizing", [&](std::uint64_t row, std::span<const double> logs) {
        means[row] = std::accumulate(logs.begin(), logs.end(), 0.0) / real(logs.size());
    });
    // Each lane needs an array as large as that of the means.
    const std::uint64_t lanes = std::min<std::uint64_t>(
        room_for_tests(workspace.budget) / (counts.rows * sizeof(double)) - 1, workspace.workers.count());
    std::vector<double> offsets(counts.columns.size());
    std::atomic<std::size_t> next = 0;
    workspace.workers.for_each(lanes, [&](std::size_t /*lane*/) {
        std::vector<double> differences(counts.rows);
        for (std::size_t sample = next++; sample < offsets.size(); sample = next++) {
            workspace.check_cancelled();
            counts.columns[sample].for_each([&](std::uint64_t row, std::uint64_t count) {
                differences[row] = log_count(count) - means[row];
            });
            offsets[sample] = median_of(differences);
        }
    });
    return offsets;
}

}  // namespace

KmerTests test_kmers(const Candidates& candidates, const Study& study, GroupTest& test) {
    const std::uint64_t rows = candidates.counts.rows;
    test.residual_freedom = study.model.residual_freedom();
    test.size_factors.assign(study.datasets.size(), 1);
    if (rows == 0) return {};
    const std::vector<double> offsets = sample_offsets(candidates);
    std::ranges::transform(offsets, test.size_factors.begin(),
                           [](double offset) { return std::exp2(offset); });

    KmerTests tests{.log2_ratio = std::vector<double>(rows), .p = std::vector<double>(rows)};
    {
        std::vector<double> variances(rows);
        each_row_of_logs(candidates, "fitting", [&](std::uint64_t row, std::span<double> logs) {
            std::ranges::transform(logs, offsets, logs.begin(), std::minus());
            const LinearModel::Fit fit = study.model.fit(logs);
            tests.log2_ratio[row] = fit.coefficient;
            variances[row] = fit.variance;
        });
        const ModeratedT moderated(variances, real(test.residual_freedom));
        test.prior_freedom = moderated.prior_freedom();
        test.prior_variance = moderated.prior_variance();
        const double scale = std::sqrt(study.model.unscaled_variance());
        in_stretches(candidates, "testing", [&](std::uint64_t first, std::uint64_t end) {
            for (std::uint64_t row = first; row < end; ++row)
                tests.p[row] = moderated.p_value(tests.log2_ratio[row] / scale, variances[row]);
        });
    }
    tests.q = adjust_for_false_discoveries(tests.p);
    return tests;
}

}  // namespace spriss
