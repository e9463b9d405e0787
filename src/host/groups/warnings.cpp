// The signs that an assumption of the group test does not hold.
#include <fmt/format.h>

#include "host/groups/steps.hpp"
#include "host/statistics/moderated_t.hpp"

namespace spriss {
namespace {

// Normalizing takes the median k-mer as unchanged. The more k-mers change in one direction, the further that
// median lies from the k-mers that really are unchanged.
void warn_of_many_hits(const KmerTests& tests, Warnings& warnings) {
    const auto differing = std::ranges::count_if(tests.q, [](double q) { return q <= GroupOptions().fdr; });
    if (10 * differing <= 3 * std::ssize(tests.q)) return;
    warnings.push_back(
        fmt::format("{:.0f}% of the tested k-mers differ between the groups, but the samples are normalized "
                    "on the assumption that "
                    "most do not. So all ratios may be shifted, and some k-mers may only seem to move.",
                    100 * static_cast<double>(differing) / real(tests.q.size())));
}

void warn_of_absent_kmers(const Candidates& candidates, const Study& study, Warnings& warnings) {
    std::vector<std::uint64_t> absent(study.datasets.size());
    candidates.workspace->workers.for_each(absent.size(), [&](std::size_t i) {
        std::uint64_t zeros = 0;
        candidates.counts.columns[i].for_each(
            [&](std::uint64_t /*row*/, std::uint64_t count) { zeros += count == 0 ? 1 : 0; });
        absent[i] = zeros;
    });
    const auto sparse = std::ranges::count_if(
        absent, [&](std::uint64_t zeros) { return 2 * zeros > candidates.counts.rows; });
    if (sparse == 0) return;
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(absent) - absent.begin());
    warnings.push_back(
        fmt::format("in {}, most of the tested k-mers do not occur at all, so counts there cannot be "
                    "corrected for depth. A "
                    "sample that is nearly empty, or of another kind, is better left out.",
                    name_with_others(study.datasets[worst], sparse)));
}

// The group whose samples have the higher median of some figure, and how many times as high that is.
template <class Figure>
std::pair<std::size_t, double> higher_group(const Study& study, Figure of_sample) {
    std::array<std::vector<double>, 2> figures;
    for (std::size_t i = 0; i < study.datasets.size(); ++i)
        figures[study.group_of[i]].push_back(of_sample(i));
    const std::array typical{median_of(figures[0]), median_of(figures[1])};
    const std::size_t higher = typical[1] > typical[0] ? 1 : 0;
    return {higher, typical[higher] / typical[1 - higher]};
}

// If nearly all k-mers move one way, normalizing hides that, and the few that stay seem to move the other
// way.
void warn_of_shift(const Study& study, const GroupTest& test, Warnings& warnings) {
    constexpr double kShiftToWarn = 1.5;
    const auto [higher, ratio] = higher_group(
        study, [&](std::size_t i) { return test.size_factors[i] / real(test.summaries[i].dataset.kmers); });
    if (ratio < kShiftToWarn) return;
    warnings.push_back(
        fmt::format("for the same depth, the typical tested k-mer is {:.1f} times as common in '{}' as in "
                    "'{}'. The ratios are "
                    "relative to that k-mer, so if most of the tested sequences really differ, the hits are "
                    "those that do not.",
                    ratio, study.design.groups[higher], study.design.groups[1 - higher]));
}

// A count of 0 stays 0 at any depth, but normalizing shifts it as if it had grown with depth. So if the
// groups differ in depth, absent k-mers seem to differ too.
void warn_of_depths(const Study& study, std::span<const Summary> summaries, Warnings& warnings) {
    constexpr double kGroupDepthsToWarn = 3;
    const auto [deeper, ratio] =
        higher_group(study, [&](std::size_t i) { return real(summaries[i].dataset.kmers); });
    if (ratio < kGroupDepthsToWarn) return;
    warnings.push_back(
        fmt::format("the samples of '{}' are typically {:.1f} times as deep as those of '{}', so k-mers that "
                    "are absent from many "
                    "samples may seem to differ when they do not.",
                    study.design.groups[deeper], ratio, study.design.groups[1 - deeper]));
}

}  // namespace

Warnings warn_of_test(const Candidates& candidates, const Study& study, const KmerTests& tests,
                      const GroupTest& test) {
    if (candidates.counts.rows == 0)
        return {"no k-mer is frequent in two samples, so nothing was tested. Use a lower threshold."};
    Warnings warnings;
    warn_of_many_hits(tests, warnings);
    warn_of_shift(study, test, warnings);
    warn_of_absent_kmers(candidates, study, warnings);
    warn_of_depths(study, test.summaries, warnings);
    return warnings;
}

// Hits in no contig were taken as sequencing errors. The counts of errors follow those of the deepest
// sequences, and are often 0, so many of them pull the normalizing median away from the real k-mers.
Warnings warn_of_errors(std::span<const GroupHit> hits) {
    const auto errors = std::ranges::count_if(hits, [](const GroupHit& hit) { return !hit.contig; });
    if (4 * errors <= std::ssize(hits)) return {};
    return {
        fmt::format("{:.0f}% of the hits are sequencing errors in deeper ones. So many errors can upset the "
                    "normalization, and make false hits. Use a higher threshold.",
                    100 * static_cast<double>(errors) / real(hits.size()))};
}

}  // namespace spriss
