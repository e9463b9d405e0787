#include "host/screen/findings.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "host/statistics/intervals.hpp"

namespace spriss {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// Over the k-mers of one reference that were looked for.
struct ReferenceSums {
    ReferenceSums(const ReferenceIndex& index, std::span<const ListRange> ranges,
                  std::span<const std::uint64_t> counts) {
        std::array<std::uint64_t, 256> low_counts{};
        for (const auto [first, size] : ranges) {
            for (std::uint32_t i = first; i < first + size; ++i) {
                const std::uint64_t count = counts[i];
                if (count == 0) continue;
                ++(count < low_counts.size() ? low_counts[count] : histogram[count]);
                own_found += index.is_shared[i] ? 0U : 1U;
                own_total += index.is_shared[i] ? 0 : count;
            }
        }
        for (std::uint64_t count = 1; count < low_counts.size(); ++count) {
            if (low_counts[count] > 0) histogram[count] = low_counts[count];
        }
        for (const auto& [count, kmers] : histogram) {
            found += kmers;
            total += count * kmers;
            squares += real(count) * real(count * kmers);
        }
    }

    [[nodiscard]] double median() const {
        const auto count_at_rank = [&](std::uint64_t rank) {
            auto row = histogram.begin();
            for (; rank >= row->second; ++row) rank -= row->second;
            return real(row->first);
        };
        return found == 0 ? 0 : (count_at_rank((found - 1) / 2) + count_at_rank(found / 2)) / 2;
    }

    Histogram histogram;  // without the count of 0
    std::uint64_t found = 0;
    std::uint64_t total = 0;
    double squares = 0;
    std::uint64_t own_found = 0;
    std::uint64_t own_total = 0;
};

// The chance that a k-mer of the sequenced genome was read at least once, from a Poisson fit to the counts of
// those that were. Above a median count of 3, this correction moves the identity by under 0.001, so the
// chance is taken as 1.
double chance_of_reading(const ReferenceSums& sums, double depth) {
    constexpr std::uint64_t kFewestAgain = 100;
    if (depth > kHighestCorrectedDepth) return 1;
    // Counts far above the median are those of repeats.
    const auto end = sums.histogram.upper_bound(static_cast<std::uint64_t>(3 * depth + 3));
    std::uint64_t kmers = 0;
    std::uint64_t total = 0;
    for (auto row = sums.histogram.begin(); row != end; ++row) {
        kmers += row->second;
        total += row->first * row->second;
    }
    if (total - kmers < kFewestAgain) return kUnknown;
    // If the chance is below a half, overlapping mates and duplicate reads may explain most of the counts
    // above 1, so the estimate is not trusted.
    const double chance = -std::expm1(-poisson_mean_from_positives(real(total) / real(kmers)));
    return chance < 0.5 ? kUnknown : chance;
}

double share_of(std::uint64_t part, std::uint64_t whole) {
    return whole == 0 ? kUnknown : real(part) / real(whole);
}

Finding finding_of(const ReferenceSums& sums, const ScreenedReference& reference, unsigned k,
                   std::uint64_t positions) {
    const std::uint64_t scale = reference.one_in;
    const double breadth = share_of(sums.found * scale, reference.kmers);
    const double depth = reference.kmers == 0 ? kUnknown : sums.median();
    const double held = breadth > 0 && breadth < 1 ? breadth / chance_of_reading(sums, depth) : breadth;
    const auto share = [&](std::uint64_t total) {
        return reference.kmers == 0
                   ? kUnknown
                   : std::min(1.0, real(total * scale) / real(std::max<std::uint64_t>(1, positions)));
    };
    return {.breadth = breadth,
            .identity = std::pow(held > 1 ? 1 : held, 1.0 / k),
            .depth = depth,
            .share = share(sums.total),
            .own_breadth = share_of(sums.own_found * scale, reference.own_kmers),
            .own_share = share(sums.own_total),
            .share_interval = {share(sums.total), share(sums.total)},
            .breadth_interval = scale == 1 || reference.kmers == 0
                                    ? Interval{breadth, breadth}
                                    : interval_of_share(sums.found, reference.kmers / scale)};
}

// Each k-mer was chosen with a chance of one in `scale`, and stands for that many.
Interval share_interval(const ReferenceSums& sums, double scale, WindowSpread spread, double positions) {
    const double variance = scale * (scale - 1) * sums.squares + scale * scale * spread.variance;
    const double total = scale * real(sums.total);
    const Interval sum = interval_of_sum(
        total, variance, total > 0 ? std::max(scale, variance / total) : std::max(scale, spread.read_kmers));
    return {std::min(1.0, sum.low / positions), std::min(1.0, sum.high / positions)};
}

}  // namespace

std::vector<Finding> findings_of(const ReferenceIndex& index, std::span<const std::uint64_t> counts,
                                 std::uint64_t positions, std::span<const WindowSpread> spreads,
                                 const Workspace& workspace) {
    std::vector<Finding> findings(index.references.size());
    const bool skimmed = !spreads.empty();
    workspace.workers.for_each(findings.size(), [&](std::size_t i) {
        workspace.check_cancelled();
        const ScreenedReference& reference = index.references[i];
        const ReferenceSums sums(index, index.ranges[i], counts);
        Finding& finding = findings[i] = finding_of(sums, reference, index.shape.k, positions);
        if ((skimmed || reference.one_in > 1) && reference.kmers > 0 && positions > 0)
            finding.share_interval = share_interval(sums, real(reference.one_in),
                                                    skimmed ? spreads[i] : WindowSpread(), real(positions));
        if (!skimmed) return;
        finding.breadth = finding.identity = finding.depth = finding.own_breadth = kUnknown;
        finding.breadth_interval = {kUnknown, kUnknown};
    });
    return findings;
}

}  // namespace spriss
