#include "host/compare/comparison_warnings.hpp"

#include <algorithm>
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

// What two datasets share moves their distance by as much. Many short k-mers are repeats by chance.
double repeats_to_warn(unsigned k) {
    if (k < 4) return 1;
    return k < 11 ? 0.3 : 0.05;
}

// Occurrences of some k-mers, over those of the frequent ones.
struct Shares {
    double doubtful = 0;  // within one standard error of the threshold
    double repeats = 0;   // frequent, and of low complexity
};

Shares shares_of(const FrequentSet& set) {
    const Summary& summary = set.data.summary;
    const double error = summary.mode == Mode::sampled ? std::sqrt(real(set.least)) : -1;
    // In a large set, every so many of the light rows stand for the rest.
    const std::uint64_t stride = 1 + set.data.rows->size() / 100'000;
    const std::uint64_t heavy = 100 * set.least;
    std::uint64_t passed = 0;
    double frequent = 0;
    Shares sums;
    for (RowSpool::Cursor cursor(*set.data.rows); !cursor.done(); cursor.next()) {
        const Counted& row = cursor.row();
        const double count = real(row.count);
        if (std::abs(count - real(set.least)) <= error) sums.doubtful += count;
        if (row.count < set.least) continue;
        frequent += count;
        if (row.count < heavy && ++passed < stride) continue;
        const double rows = row.count < heavy ? real(std::exchange(passed, 0)) : 1;
        if (has_low_complexity(row.kmer, summary.k)) sums.repeats += rows * count;
    }
    return {sums.doubtful / std::max(1.0, frequent), std::min(1.0, sums.repeats / std::max(1.0, frequent))};
}

void warn_of_shares(std::span<const FrequentSet> sets, const Workers& workers, Comparison& comparison) {
    std::vector<Shares> shares(sets.size());
    workers.for_each(sets.size(), [&](std::size_t i) { shares[i] = shares_of(sets[i]); });
    const auto those_above = [&](double Shares::* share, double limit) -> std::string {
        const auto above =
            std::ranges::count_if(shares, [&](const Shares& one) { return one.*share > limit; });
        if (above == 0) return {};
        const auto worst =
            static_cast<std::size_t>(std::ranges::max_element(shares, {}, share) - shares.begin());
        return comparison.datasets[worst].name + (above > 1 ? fmt::format(" and {} more", above - 1) : "");
    };
    if (const std::string names = those_above(&Shares::doubtful, kDoubtToWarn); !names.empty()) {
        comparison.warnings.push_back(fmt::format(
            "in {}, so many k-mers lie close to the threshold that sampled distances may be far off. Use "
            "--verify, or a lower threshold.",
            names));
    }
    if (const std::string names = those_above(&Shares::repeats, repeats_to_warn(sets[0].data.summary.k));
        !names.empty()) {
        comparison.warnings.push_back(
            fmt::format("in {}, low-complexity k-mers such as poly-G make up as much as {:.0f}% of what is "
                        "compared, and can make unrelated "
                        "datasets look alike. --drop-low-complexity leaves them out.",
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
        comparison.warnings.push_back(
            fmt::format("{} is {:.1f} times as deep as {}, so Bray-Curtis on counts largely "
                        "measures depth. Use bray-curtis-relative, which is on frequencies.",
                        name_of(most), depth(*most) / depth(*least), name_of(least)));
    }
}

bool begin_with_mates(const std::string& first, const std::string& second, const Options& options,
                      const Workspace& workspace) {
    const auto first_name = [&](const std::string& path) {
        const Input input(path);
        if (!input.size()) return std::string();
        const InputStart start = read_start(input, nullptr, workspace.budget.scratch,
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

void add_comparison_warnings(std::span<const FrequentSet> sets, const Workers& workers,
                             Comparison& comparison) {
    warn_of_sizes(comparison);
    warn_of_shares(sets, workers, comparison);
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
    return {
        fmt::format("{0} and {1} look like mates{2}, but are taken as two datasets. To make them one, join "
                    "them with a comma, as in {0},{1}, "
                    "or give them as fastq_1 and fastq_2 in a sample sheet.",
                    pairs[0].first, pairs[0].second,
                    pairs.size() > 1 ? fmt::format(" (as do {} more)", 2 * (pairs.size() - 1)) : "")};
}

}  // namespace spriss
