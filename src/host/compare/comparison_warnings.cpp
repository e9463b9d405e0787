#include "host/compare/comparison_warnings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "host/datasets/dataset_group.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// At twice the depth, two samples of one community are already a third apart on counts.
constexpr double kDepthRatioToWarn = 2;
// The share of occurrences close to the threshold that earns a warning. Where abundances fall smoothly, that
// share is about a tenth, and sampled distances are within 0.05 of the true ones.
constexpr double kDoubtToWarn = 0.2;

// Below this share of a dataset's positions, its frequent k-mers are a few repeats and not the community.
constexpr double kFrequentShareToWarn = 0.005;

constexpr std::string_view kUseRelative = "Use bray-curtis-relative, which is on frequencies.";

// The share of low-complexity k-mers that earns a warning, since two datasets that both have them seem closer
// by about that share. The limit is higher at small k, where many k-mers have low complexity by chance.
double repeats_to_warn(unsigned k) {
    if (k < 4) return 1;
    return k < 11 ? 0.3 : 0.05;
}

// Each share is the occurrences of some k-mers, divided by those of all the frequent k-mers.
struct Shares {
    double doubtful = 0;            // within one standard error of the threshold
    double repeats = 0;             // frequent, and of low complexity
    double frequent = 0;            // the frequent k-mers' share of all the dataset's positions
    std::uint64_t past_errors = 0;  // a count that leaves sequencing errors out, if the threshold does not
};

// Errors make many k-mers that are seen once or a few times, and their number falls by half or more with each
// count. Returns the count at which that fall ends, or 0 if such k-mers are few, or are most of the data, as
// in an assembly. `kmers[i]` is how many have a count of `least` + i.
std::uint64_t count_past_errors(std::span<const double> kmers, std::uint64_t least, double all_kmers,
                                double positions) {
    constexpr double kFewestErrors = 1000;
    double errors = 0;
    double error_positions = 0;
    std::size_t end = 0;
    for (; end + 1 < kmers.size() && kmers[end] > 2 * kmers[end + 1]; ++end) {
        errors += kmers[end];
        error_positions += kmers[end] * real(least + end);
    }
    return errors >= kFewestErrors && 4 * errors > all_kmers && 2 * error_positions < positions ? least + end
                                                                                                : 0;
}

Shares shares_of(const FrequentSet& set) {
    const Summary& summary = set.data.summary;
    const double error = summary.mode == Mode::sampled ? std::sqrt(real(set.least)) : -1;
    // Testing for low complexity is slow in a large set, so only one row in `stride` is tested, and stands
    // for the rest. Rows with a very high count are all tested.
    const std::uint64_t stride = 1 + set.data.rows->size() / 100'000;
    const std::uint64_t heavy = 100 * set.least;
    std::uint64_t passed = 0;
    double frequent = 0;
    double frequent_kmers = 0;
    std::array<double, 32> lowest{};
    Shares sums;
    for (RowSpool::Cursor cursor(*set.data.rows); !cursor.done(); cursor.next()) {
        const Counted& row = cursor.row();
        const double count = real(row.count);
        if (std::abs(count - real(set.least)) <= error) sums.doubtful += count;
        if (row.count < set.least) continue;
        frequent += count;
        ++frequent_kmers;
        if (row.count - set.least < lowest.size()) ++lowest[row.count - set.least];
        if (row.count < heavy && ++passed < stride) continue;
        const double rows = row.count < heavy ? real(std::exchange(passed, 0)) : 1;
        if (has_low_complexity(row.kmer, summary.k)) sums.repeats += rows * count;
    }
    return {
        sums.doubtful / std::max(1.0, frequent), std::min(1.0, sums.repeats / std::max(1.0, frequent)),
        std::min(1.0, frequent / std::max(1.0, set.data.positions())),
        summary.mode == Mode::sampled ? 0 : count_past_errors(lowest, set.least, frequent_kmers, frequent)};
}

void warn_of_threshold(const std::vector<Shares>& shares, Comparison& comparison) {
    const auto dataset_of = [&](auto one) -> const Dataset& {
        return comparison.datasets[static_cast<std::size_t>(one - shares.begin())];
    };
    // A dataset with no frequent k-mer has a warning of its own.
    const auto is_thin = [](const Shares& one) {
        return one.frequent > 0 && one.frequent < kFrequentShareToWarn;
    };
    if (const auto thin = std::ranges::find_if(shares, is_thin); thin != shares.end()) {
        comparison.warnings.push_back(
            fmt::format("in {}, the frequent k-mers hold as little as {:.2g}% of the k-mer positions, so the "
                        "distances say little about the rest. Use a lower threshold.",
                        name_with_others(dataset_of(thin), std::ranges::count_if(shares, is_thin)),
                        100 * thin->frequent));
    }
    const auto worst = std::ranges::max_element(shares, {}, &Shares::past_errors);
    if (worst->past_errors == 0) return;
    const auto with_errors =
        std::ranges::count_if(shares, [](const Shares& one) { return one.past_errors > 0; });
    comparison.warnings.push_back(
        fmt::format("in {}, the threshold is so low that many of the k-mers compared are sequencing errors, "
                    "so Jaccard largely measures depth. --min-count {} leaves most errors out.",
                    name_with_others(dataset_of(worst), with_errors), worst->past_errors));
}

void warn_of_shares(std::span<const FrequentSet> sets, const std::vector<Shares>& shares,
                    Comparison& comparison) {
    const auto those_above = [&](double Shares::* share, double limit) -> std::string {
        const auto above =
            std::ranges::count_if(shares, [&](const Shares& one) { return one.*share > limit; });
        if (above == 0) return {};
        const auto worst =
            static_cast<std::size_t>(std::ranges::max_element(shares, {}, share) - shares.begin());
        return name_with_others(comparison.datasets[worst], above);
    };
    if (const std::string names = those_above(&Shares::doubtful, kDoubtToWarn); !names.empty()) {
        comparison.warnings.push_back(
            fmt::format("in {}, so many k-mers lie close to the threshold that sampled distances may be far "
                        "off. Use --verify, or a lower threshold.",
                        names));
    }
    if (const std::string names = those_above(&Shares::repeats, repeats_to_warn(sets[0].data.summary.k));
        !names.empty()) {
        comparison.warnings.push_back(fmt::format(
            "in {}, low-complexity k-mers such as poly-G make up as much as {:.0f}% of what is compared, and "
            "can make unrelated datasets look alike. --drop-low-complexity leaves them out.",
            names, 100 * std::ranges::max(shares, {}, &Shares::repeats).repeats));
    }
}

void warn_of_sizes(Comparison& comparison) {
    const auto depth = [](const Summary& summary) { return static_cast<double>(summary.dataset.kmers); };
    const auto name_of = [&](auto summary) -> const std::string& {
        return comparison.datasets[static_cast<std::size_t>(summary - comparison.summaries.begin())].name;
    };
    for (auto summary = comparison.summaries.begin(); summary != comparison.summaries.end(); ++summary) {
        if (summary->reported > 0) continue;
        comparison.warnings.push_back(
            fmt::format("{} has no frequent k-mer, so its distances say nothing.", name_of(summary)));
    }
    const auto [least, most] = std::ranges::minmax_element(comparison.summaries, {}, depth);
    if (depth(*least) > 0 && depth(*most) >= kDepthRatioToWarn * depth(*least)) {
        comparison.warnings.push_back(fmt::format(
            "{} is {:.1f} times as deep as {}, so Bray-Curtis on counts largely measures depth. {}",
            name_of(most), depth(*most) / depth(*least), name_of(least), kUseRelative));
    }
}

}  // namespace

void add_comparison_warnings(std::span<const FrequentSet> sets, bool has_threshold, const Workers& workers,
                             Comparison& comparison) {
    std::vector<Shares> shares(sets.size());
    workers.for_each(sets.size(), [&](std::size_t i) { shares[i] = shares_of(sets[i]); });
    for (const Shares& one : shares) comparison.frequent_shares.push_back(one.frequent);
    warn_of_sizes(comparison);
    if (has_threshold) warn_of_threshold(shares, comparison);
    warn_of_shares(sets, shares, comparison);
}

Warnings warnings_for(const Comparison& comparison, Distance shown) {
    Warnings warnings = comparison.warnings;
    if (shown == Distance::bray_curtis_relative)
        std::erase_if(warnings, [](const std::string& warning) { return warning.ends_with(kUseRelative); });
    return warnings;
}

}  // namespace spriss
