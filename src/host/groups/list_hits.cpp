// Step 4.
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <tuple>

#include <fmt/format.h>

#include "host/groups/steps.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

std::vector<std::uint64_t> histogram_of_p(std::span<const double> p) {
    constexpr std::size_t kBins = 20;
    std::vector<std::uint64_t> bins(kBins);
    for (const double one : p) ++bins[std::min(kBins - 1, static_cast<std::size_t>(one * kBins))];
    return bins;
}

double minus_log10(double p) { return -std::log10(std::max(p, std::numeric_limits<double>::min())); }

// The k-mers in each cell of a grid are one point, so that the plot does not grow with their number.
std::vector<VolcanoPoint> volcano_of(const KmerTests& tests, double fdr) {
    constexpr double kCells = 120;
    double widest = 1;
    double highest = 1;
    for (const double ratio : tests.log2_ratio) widest = std::max(widest, std::abs(ratio));
    if (!tests.p.empty()) highest = std::max(highest, minus_log10(std::ranges::min(tests.p)));
    std::map<std::tuple<bool, long, long>, std::uint64_t> cells;
    for (std::size_t i = 0; i < tests.p.size(); ++i) {
        ++cells[{tests.q[i] <= fdr, std::lround(tests.log2_ratio[i] / widest * kCells),
                 std::lround(minus_log10(tests.p[i]) / highest * kCells)}];
    }
    std::vector<VolcanoPoint> points;
    for (const auto& [cell, kmers] : cells) {
        const auto [are_hits, x, y] = cell;
        points.push_back({static_cast<double>(x) / kCells * widest, static_cast<double>(y) / kCells * highest,
                          kmers, are_hits});
    }
    return points;
}

void describe_groups(GroupHit& hit, std::span<const std::uint64_t> counts, const Study& study,
                     std::span<const double> size_factors) {
    for (std::size_t sample = 0; sample < counts.size(); ++sample) {
        hit.mean[study.group_of[sample]] += real(counts[sample]) / size_factors[sample];
        hit.prevalence[study.group_of[sample]] += counts[sample] > 0 ? 1 : 0;
    }
    for (std::size_t group = 0; group < 2; ++group) {
        hit.mean[group] /= real(study.group_sizes[group]);
        hit.prevalence[group] /= real(study.group_sizes[group]);
    }
}

}  // namespace

std::vector<HitRow> list_hits(const Candidates& candidates, const Study& study, const KmerTests& tests,
                              GroupTest& test) {
    const Workspace& workspace = *candidates.workspace;
    const double fdr = study.design.fdr;
    const auto hits =
        static_cast<std::uint64_t>(std::ranges::count_if(tests.q, [&](double q) { return q <= fdr; }));
    require_room_for_tests(
        tests.q.size() * KmerTests::kBytesPerCandidate + hits * bytes_per_hit(candidates.shape.k),
        fmt::format("without a lower --fdr, listing {} k-mers", hits), workspace.budget);
    test.p_histogram = histogram_of_p(tests.p);
    test.volcano = volcano_of(tests, fdr);

    std::vector<HitRow> rows;
    rows.reserve(hits);
    test.hits.reserve(hits);
    MatrixReader reader(candidates.counts, workspace.budget);
    RowSpool::Cursor cursor(*candidates.kmers);
    for (std::uint64_t row = 0; row < tests.q.size(); ++row, cursor.next()) {
        if (tests.q[row] > fdr) continue;
        workspace.check_cancelled();
        const std::span<const std::uint64_t> counts = reader.row(row);
        test.hits.push_back({text_of(cursor.row().kmer, candidates.shape.k), tests.log2_ratio[row],
                             tests.p[row], tests.q[row]});
        describe_groups(test.hits.back(), counts, study, test.size_factors);
        rows.push_back({row, std::accumulate(counts.begin(), counts.end(), std::uint64_t{0})});
    }
    return rows;
}

}  // namespace spriss
