#include "spriss/compare.hpp"

#include <cmath>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/compare/cached_result.hpp"
#include "host/compare/comparison_warnings.hpp"
#include "host/count/count.hpp"
#include "host/datasets/dataset_group.hpp"
#include "host/datasets/header_line.hpp"
#include "host/formats/table_name.hpp"
#include "host/statistics/ordination.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// A result of the reads that was saved before, or a new one.
ResultData counted(const Dataset& dataset, DatasetGroup& group, const std::string& cache,
                   Warnings& warnings) {
    const auto count = [&] { return count_dataset(dataset.files, group.options(), group.context()); };
    if (cache.empty()) return count();
    const CachedResult cached(cache, dataset, group.options());
    if (std::optional<ResultData> saved = cached.load(group.context().workspace, warnings))
        return std::move(*saved);
    ResultData data = count();
    cached.save(data, group.context().engines.warnings(), warnings);
    return data;
}

constexpr std::string_view kDistanceCell = "\t0.0000000000";

// A large study has millions of distances. Formatting the scaled value as an integer is several times
// quicker, and gives the same digits unless it is close to a rounding boundary, where fmt is used instead.
void append_distance(std::string& text, double value) {
    const double scaled = value * 1e10;
    if (!(value > 0 && value <= 1) || std::abs(scaled - std::floor(scaled) - 0.5) < 1e-4) {
        text += value == 0 ? kDistanceCell : fmt::format("\t{:.10f}", value);
        return;
    }
    const fmt::format_int digits(static_cast<std::uint64_t>(std::llround(scaled)) + 100'000'000'000);
    text.append({'\t', digits.data()[1], '.'}).append(digits.data() + 2, 10);
}

}  // namespace

std::string_view distance_name(Distance distance) {
    if (distance == Distance::jaccard) return "jaccard";
    return distance == Distance::bray_curtis ? "bray-curtis" : "bray-curtis-relative";
}

const Matrix& Comparison::matrix(Distance distance) const {
    if (distance == Distance::jaccard) return jaccard;
    return distance == Distance::bray_curtis ? bray_curtis : bray_curtis_relative;
}

Comparison compare(const std::vector<Dataset>& datasets, const Options& options, OutputFile* table) {
    if (datasets.size() < 2)
        throw UsageError(fmt::format("a comparison needs 2 or more datasets, not {}", datasets.size()));
    check_distinct_names(datasets);
    Options of_each = options;
    of_each.cache.clear();
    DatasetGroup group(datasets, of_each);
    group.workspace().budget.require_tables(merge_bytes(datasets.size()),
                                            fmt::format("comparing {} datasets", datasets.size()));
    Comparison comparison;
    comparison.datasets = datasets;
    comparison.warnings = group.notes;
    std::vector<FrequentSet> sets;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        std::optional<ResultData>& saved = group.saved(i);
        sets.push_back(
            {saved ? std::move(*saved) : counted(datasets[i], group, options.cache, comparison.warnings), 0});
        auto& [data, least] = sets.back();
        comparison.summaries.push_back(data.saved ? group.asked_of(data) : data.summary);
        least = least_frequent(data, comparison.summaries.back());
    }
    if (table != nullptr) table->write(header_line("kmer", datasets, separator_of(table->path())));
    measure_distances(sets, group.workspace(), table, comparison);
    add_warnings(comparison.warnings, group.warnings(comparison.summaries));
    const Options& used = group.options();
    const bool wants_every_kmer = used.mode == Mode::exact && !used.min_count && !used.theta;
    add_comparison_warnings(sets, !wants_every_kmer, group.workspace().workers, comparison);
    return comparison;
}

std::vector<PrincipalAxis> principal_coordinates(const Comparison& comparison, Distance distance,
                                                 std::size_t most_axes) {
    return classical_scaling(comparison.matrix(distance), most_axes);
}

std::string to_tsv(const Comparison& comparison, Distance distance) {
    std::string text = header_line("", comparison.datasets);
    text.reserve(2 * text.size() +
                 comparison.datasets.size() * comparison.datasets.size() * kDistanceCell.size());
    for (std::size_t i = 0; i < comparison.datasets.size(); ++i) {
        text += table_name(comparison.datasets[i].name);
        for (const double value : comparison.matrix(distance)[i]) append_distance(text, value);
        text += '\n';
    }
    return text;
}

}  // namespace spriss
