// compare --by: the groups of a sample sheet, and PERMANOVA on them.
#include <numeric>

#include <fmt/format.h>

#include "host/datasets/variables.hpp"
#include "host/statistics/permanova.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Empty if the groups can be tested.
std::string why_untestable(const Levels& groups) {
    if (groups.names.size() < 2) return fmt::format("all samples are in one group: {}", groups.describe());
    if (groups.names.size() == groups.of_cell.size()) return "every sample is a group of its own";
    return {};
}

// How many shuffles of the groups' labels can give different values of F. Swapping the names of two groups of
// equal size gives the same F, so such shuffles count as one.
double distinct_shuffles(const Levels& groups) {
    double shuffles = 1;
    double placed = 0;
    std::vector<double> groups_of_size(groups.of_cell.size() + 1);
    for (const std::size_t size : groups.sizes) {
        for (std::size_t member = 1; member <= size; ++member) shuffles *= ++placed / real(member);
        shuffles /= ++groups_of_size[size];
    }
    return shuffles;
}

Warnings warn_of_groups(const Levels& groups) {
    Warnings warnings = groups.warnings("the group");
    if (const double shuffles = distinct_shuffles(groups); shuffles < 20) {
        warnings.push_back(
            fmt::format("the groups are so small that PERMANOVA's p cannot fall much below 1/{:.0f}, however "
                        "they differ.",
                        shuffles));
    }
    return warnings;
}

}  // namespace

std::vector<Dataset> grouped_by(const SampleSheet& sheet, const std::string& column) {
    const SheetColumn& found = require_column(sheet, column, "--by");
    std::vector<std::size_t> all(sheet.datasets.size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<std::string> cells = filled_cells(sheet, found, all);
    if (const std::string cause = why_untestable(Levels::of(cells)); !cause.empty())
        refuse_sheet(sheet, fmt::format("by the column '{}', {}", found.name, cause));
    std::vector<Dataset> datasets = sheet.datasets;
    for (const std::size_t i : all) datasets[i].group = cells[i];
    return datasets;
}

void add_permanova(Comparison& comparison, std::uint64_t permutations, const Options& options) {
    if (permutations == 0) throw UsageError("--permutations 0 is out of range: 1 or more");
    std::vector<std::string> cells;
    for (const Dataset& dataset : comparison.datasets) {
        if (cells.emplace_back(dataset.group).empty())
            throw Error(
                fmt::format("PERMANOVA needs a group for each dataset, and '{}' has none", dataset.name));
    }
    const Levels groups = Levels::of(cells);
    if (const std::string cause = why_untestable(groups); !cause.empty())
        throw Error("PERMANOVA has nothing to test, since " + cause);
    const Workspace workspace(options.resources);
    comparison.permanova.clear();
    for (const Distance distance :
         {Distance::bray_curtis, Distance::bray_curtis_relative, Distance::jaccard}) {
        if (comparison.matrix(distance).size() != cells.size())
            throw UsageError("PERMANOVA needs the distances between all the datasets");
        comparison.permanova
            .emplace_back(permanova_of(comparison.matrix(distance), groups.of_cell, permutations,
                                       options.seed, workspace))
            .distance = distance;
    }
    add_warnings(comparison.warnings, warn_of_groups(groups));
}

}  // namespace spriss
