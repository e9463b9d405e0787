#include "spriss/compare.hpp"

#include <algorithm>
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
