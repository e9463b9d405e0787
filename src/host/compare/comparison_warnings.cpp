#include "host/compare/comparison_warnings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// At twice the depth, two samples of one community are already a third apart on counts.
constexpr double kDepthRatioToWarn = 2;
// Where abundances fall smoothly, about a tenth is in doubt, and distances are within 0.05.
constexpr double kDoubtToWarn = 0.2;

// Below this share of a dataset's positions, its frequent k-mers are a few repeats and not the community.
constexpr double kFrequentShareToWarn = 0.005;

constexpr std::string_view kUseRelative = "Use bray-curtis-relative, which is on frequencies.";

// What two datasets share moves their distance by as much. Many short k-mers are repeats by chance.
double repeats_to_warn(unsigned k) {
    if (k < 4) return 1;
    return k < 11 ? 0.3 : 0.05;
}

// Occurrences of some k-mers, over those of the frequent ones.
struct Shares {
    double doubtful = 0;            // within one standard error of the threshold
    double repeats = 0;             // frequent, and of low complexity
    double frequent = 0;            // but this one is over all the dataset's positions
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
    // In a large set, every so many of the light rows stand for the rest.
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

std::string name_with_others(const Dataset& dataset, std::ptrdiff_t count) {
    return dataset.name + (count > 1 ? fmt::format(" and {} more", count - 1) : "");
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

bool begin_with_mates(const std::string& first, const std::string& second, const Options& options,
                      const Workspace& workspace) {
    const auto first_name = [&](const std::string& path) {
        const Input input(path);
        if (!input.size()) return std::string();
        const InputStart start = read_start(input, nullptr, workspace.budget.window(),
                                            scan_settings(options, workspace.budget, Records::whole).parse);
        return std::string(read_name(start.title.value_or("")));
    };
    try {
        const std::string name = first_name(first);
        return !name.empty() && match_mates(name, first_name(second));
    } catch (const Error&) {
        return false;  // a saved result, or a chromosome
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

// Any one sign may deceive: day_1 and day_2 are named like mates, and plot_R1 may be a replicate.
Warnings warn_of_mates(const std::vector<Dataset>& datasets, const std::vector<Summary>& summaries,
                       const Options& options, const Workspace& workspace) {
    std::vector<std::pair<std::string, std::string>> pairs;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        for (std::size_t j = 0; j < datasets.size(); ++j) {
            const std::string& first = datasets[i].files[0];
            const std::string& second = datasets[j].files[0];
            const std::optional<MateMarks> match = match_mates(first, second);
            if (!match || match->swapped || match->kind < MateMarks::Kind::apart ||
                std::ranges::count(datasets[i].files, second) > 0)
                continue;
            const bool counted = !summaries.empty() && !summaries[i].skimmed && !summaries[j].skimmed;
            const bool certain = match->kind == MateMarks::Kind::certain;
            const bool same_size = counted && summaries[i].dataset.reads == summaries[j].dataset.reads;
            if ((certain && same_size) ||
                ((certain || same_size || !counted) && begin_with_mates(first, second, options, workspace)))
                pairs.emplace_back(first, second);
        }
    }
    if (pairs.empty()) return {};
    return {fmt::format(
        "{0} and {1} look like mates{2}, but are taken as two datasets. To make them one, join "
        "them with a comma, as in {0},{1}, or give them as fastq_1 and fastq_2 in a sample sheet.",
        pairs[0].first, pairs[0].second,
        pairs.size() > 1 ? fmt::format(" (as do {} more)", 2 * (pairs.size() - 1)) : "")};
}

}  // namespace spriss
