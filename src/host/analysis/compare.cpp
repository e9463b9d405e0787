#include "spriss/compare.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "host/analysis/distances.hpp"
#include "host/analysis/names.hpp"
#include "host/analysis/study.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// At twice the depth, two samples of one community are already a third apart on counts.
constexpr double kDepthRatioToWarn = 2;
// Where abundances fall smoothly, about a tenth is in doubt, and distances are within 0.05.
constexpr double kDoubtToWarn = 0.2;

void check_names(const std::vector<Dataset>& datasets) {
    if (datasets.size() < 2)
        throw UsageError(fmt::format("a comparison needs 2 or more datasets, not {}", datasets.size()));
    std::set<std::string> names;
    for (const Dataset& dataset : datasets) {
        if (dataset.name.empty() || !names.insert(table_name(dataset.name)).second) {
            throw UsageError(
                fmt::format("each dataset needs a name of its own, and '{}' is not", dataset.name));
        }
    }
}

// The occurrences of k-mers within one standard error of the threshold, over those of the frequent ones.
double share_in_doubt(const FrequentSet& set) {
    if (set.data.summary.mode != Mode::sampled) return 0;
    const double error = std::sqrt(real(set.least));
    double frequent = 0;
    double doubtful = 0;
    for (RowSpool::Cursor cursor(*set.data.rows); !cursor.done(); cursor.next()) {
        const double count = real(cursor.row().count);
        if (count >= real(set.least)) frequent += count;
        if (std::abs(count - real(set.least)) <= error) doubtful += count;
    }
    return doubtful / std::max(1.0, frequent);
}

void warn_of_doubt(std::span<const FrequentSet> sets, const Workers& workers, Comparison& comparison) {
    std::vector<double> shares(sets.size());
    workers.for_each(sets.size(), [&](std::size_t i) { shares[i] = share_in_doubt(sets[i]); });
    const auto doubtful = std::ranges::count_if(shares, [](double share) { return share > kDoubtToWarn; });
    if (doubtful == 0) return;
    const auto worst = static_cast<std::size_t>(std::ranges::max_element(shares) - shares.begin());
    comparison.warnings.push_back(fmt::format(
        "in {}{}, so many k-mers lie close to the threshold that sampled distances may be far off. Use "
        "--verify, or a lower threshold.",
        comparison.datasets[worst].name, doubtful > 1 ? fmt::format(" and {} more", doubtful - 1) : ""));
}

void add_warnings(Comparison& comparison) {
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

std::string header_line(std::string corner, const std::vector<Dataset>& datasets) {
    for (const Dataset& dataset : datasets) corner.append("\t").append(table_name(dataset.name));
    return corner += '\n';
}

}  // namespace

const Matrix& Comparison::matrix(Distance distance) const {
    if (distance == Distance::jaccard) return jaccard;
    return distance == Distance::bray_curtis ? bray_curtis : bray_curtis_relative;
}

Comparison compare(const std::vector<Dataset>& datasets, const Options& options, OutputFile* table) {
    check_names(datasets);
    Study study(datasets, options);
    study.workspace().require_tables(merge_bytes(datasets.size()),
                                     fmt::format("comparing {} datasets", datasets.size()));
    Comparison comparison;
    comparison.datasets = datasets;
    comparison.warnings = study.notes;
    std::vector<FrequentSet> sets;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        std::optional<ResultData>& saved = study.saved(i);
        sets.push_back(
            {saved ? std::move(*saved) : study.read(i, options.mode == Mode::verified)->count(), 0});
        auto& [data, least] = sets.back();
        comparison.summaries.push_back(data.saved ? study.asked_of(data) : data.summary);
        least = least_frequent(data, comparison.summaries.back());
    }
    if (table != nullptr) table->write(header_line("kmer", datasets));
    measure_distances(sets, study.workspace(), table, comparison);
    add_warnings(comparison);
    warn_of_doubt(sets, study.workspace().workers, comparison);
    return comparison;
}

std::string to_tsv(const Comparison& comparison, Distance distance) {
    std::string text = header_line("", comparison.datasets);
    for (std::size_t i = 0; i < comparison.datasets.size(); ++i) {
        text += table_name(comparison.datasets[i].name);
        for (const double value : comparison.matrix(distance)[i]) text += fmt::format("\t{:.10f}", value);
        text += '\n';
    }
    return text;
}

}  // namespace spriss
