#include "spriss/compare.hpp"

#include <set>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/compare/comparison_warnings.hpp"
#include "host/compare/dataset_group.hpp"
#include "host/count/count.hpp"
#include "host/formats/table.hpp"
#include "host/formats/table_name.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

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

std::string header_line(std::string corner, const std::vector<Dataset>& datasets, char separator = '\t') {
    for (const Dataset& dataset : datasets) corner += separator + table_cell(dataset.name, separator);
    return corner += '\n';
}

}  // namespace

const Matrix& Comparison::matrix(Distance distance) const {
    if (distance == Distance::jaccard) return jaccard;
    return distance == Distance::bray_curtis ? bray_curtis : bray_curtis_relative;
}

Comparison compare(const std::vector<Dataset>& datasets, const Options& options, OutputFile* table) {
    check_names(datasets);
    DatasetGroup group(datasets, options);
    group.workspace().budget.require_tables(merge_bytes(datasets.size()),
                                            fmt::format("comparing {} datasets", datasets.size()));
    Comparison comparison;
    comparison.datasets = datasets;
    comparison.warnings = group.notes;
    std::vector<FrequentSet> sets;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        std::optional<ResultData>& saved = group.saved(i);
        sets.push_back(
            {saved ? std::move(*saved) : count_dataset(datasets[i].files, group.options(), group.context()),
             0});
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
