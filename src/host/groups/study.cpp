#include "host/groups/study.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/datasets/dataset_group.hpp"
#include "host/datasets/variables.hpp"
#include "host/groups/covariate.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

void check_ranges(const GroupOptions& asked, const Options& options) {
    if (!(asked.fdr > 0) || asked.fdr > 1)
        throw UsageError(fmt::format("--fdr {} is out of range: above 0, up to 1", asked.fdr));
    if (!asked.groups.empty() && (asked.groups.size() != 2 || asked.groups[0] == asked.groups[1]))
        throw UsageError(
            "--groups takes two different groups, the baseline first, as in --groups control,treated");
    if (options.skim)
        throw UsageError("--skim cannot go with --by, which counts the candidates in every read");
}

std::vector<std::string> choose_groups(const SampleSheet& sheet, const SheetColumn& column,
                                       const Levels& levels, const std::vector<std::string>& named) {
    for (const std::string& name : named) {
        if (std::ranges::count(levels.names, name) == 0) {
            throw UsageError(fmt::format("--groups: no sample is in the group '{}'. The column '{}' has {}",
                                         name, column.name, levels.describe()));
        }
    }
    if (!named.empty()) return named;
    if (levels.names.size() > 2) {
        throw UsageError(fmt::format(
            "the column '{}' has {} groups: {}. Name the two to compare with --groups FIRST,SECOND",
            column.name, levels.names.size(), levels.describe()));
    }
    if (levels.names.size() < 2) {
        refuse_sheet(sheet, fmt::format("by the column '{}', all samples are in one group: {}", column.name,
                                        levels.describe()));
    }
    return levels.names;
}

std::vector<LinearModel::Column> columns_of(std::span<const Covariate> covariates) {
    std::vector<LinearModel::Column> columns;
    for (const Covariate& one : covariates) columns.insert(columns.end(), one.terms.begin(), one.terms.end());
    return columns;
}

std::string names_of(std::span<const Covariate> covariates) {
    std::vector<std::string> names;
    for (const Covariate& one : covariates) names.push_back(fmt::format("'{}'", one.column.name));
    return fmt::format("{}", fmt::join(names, " and "));
}

LinearModel model_for(const SampleSheet& sheet, std::span<const Covariate> covariates,
                      const LinearModel::Column& group, Warnings& warnings) {
    // Below this, the ratios' standard errors are over twice what they would be with no confounding.
    constexpr double kUnexplainedToWarn = 0.25;
    for (const Covariate& one : covariates) {
        if (LinearModel(one.terms, group).unexplained_share() > 0) continue;
        refuse_sheet(
            sheet,
            fmt::format("the covariate '{}' is confounded with the group: it tells each sample's group, "
                        "so no test can tell their effects apart",
                        one.column.name));
    }
    LinearModel model(columns_of(covariates), group);
    if (model.unexplained_share() == 0) {
        refuse_sheet(sheet,
                     fmt::format("the covariates {} together are confounded with the group, so no test can "
                                 "tell their effects apart",
                                 names_of(covariates)));
    }
    if (model.residual_freedom() == 0) {
        refuse_sheet(sheet,
                     fmt::format("with the group and {}, the model has as many terms as the {} samples, and "
                                 "none is left to measure chance by. Give fewer covariates",
                                 names_of(covariates), group.size()));
    }
    if (model.unexplained_share() < kUnexplainedToWarn) {
        warnings.push_back(fmt::format(
            "the group is {:.0f}% explained by {}, so the test has little power to tell their effects apart.",
            100 * (1 - model.unexplained_share()), names_of(covariates)));
    }
    return model;
}

std::vector<Covariate> read_covariates(const SampleSheet& sheet, const std::vector<std::string>& names,
                                       const SheetColumn& by, std::span<const std::size_t> chosen,
                                       Warnings& warnings) {
    std::vector<Covariate> covariates;
    for (const std::string& name : names) {
        Covariate covariate = read_covariate(sheet, name, chosen, warnings);
        const std::string& heading = covariate.column.name;
        if (heading == by.name)
            throw UsageError(
                fmt::format("'{}' is the column of groups, so it cannot be a covariate too", heading));
        if (std::ranges::any_of(covariates, [&](const Covariate& one) { return one.column.name == heading; }))
            throw UsageError(fmt::format("--covariate '{}' is given twice", heading));
        if (covariate.terms.empty()) {
            warnings.push_back(
                fmt::format("the covariate '{}' is the same in every sample, so it was left out.", heading));
        }
        covariates.push_back(std::move(covariate));
    }
    return covariates;
}

}  // namespace

Study Study::of(const SampleSheet& sheet, const GroupOptions& asked, const Options& options) {
    check_ranges(asked, options);
    const SheetColumn& by = require_column(sheet, asked.by, "--by");
    std::vector<std::size_t> chosen(sheet.datasets.size());
    std::iota(chosen.begin(), chosen.end(), 0);
    // Once the groups are named, a sample in none, such as a blank control, is one of those that are left
    // out.
    const Levels levels = Levels::of(asked.groups.empty() ? filled_cells(sheet, by, chosen) : by.values);
    Warnings warnings = levels.warnings(fmt::format("'{}'", by.name));
    GroupOptions design{by.name, {}, choose_groups(sheet, by, levels, asked.groups), asked.fdr, asked.known};
    std::erase_if(chosen,
                  [&](std::size_t i) { return std::ranges::count(design.groups, by.values[i]) == 0; });

    std::vector<Dataset> datasets;
    std::vector<std::size_t> group_of;
    std::array<std::size_t, 2> sizes{};
    for (const std::size_t i : chosen) {
        datasets.push_back({sheet.datasets[i].name, sheet.datasets[i].files, by.values[i]});
        ++sizes[group_of.emplace_back(by.values[i] == design.groups[0] ? 0 : 1)];
    }
    check_distinct_names(datasets);
    for (std::size_t group = 0; group < 2; ++group) {
        if (sizes[group] > 1) continue;
        refuse_sheet(
            sheet, fmt::format("the group '{}' has only one sample, and the test needs at least two in each "
                               "group. To compare two datasets with no test, leave out --by",
                               design.groups[group]));
    }

    const std::vector<Covariate> covariates = read_covariates(sheet, asked.covariates, by, chosen, warnings);
    LinearModel model = model_for(sheet, covariates, {group_of.begin(), group_of.end()}, warnings);
    std::vector<SheetColumn> columns;
    for (const Covariate& one : covariates) {
        if (!one.terms.empty()) design.covariates.push_back(one.with_kind());
        columns.push_back(one.column);
    }
    std::vector<std::string> notes;
    if (const std::size_t others = sheet.datasets.size() - chosen.size(); others > 0)
        notes.push_back(fmt::format("Samples of other groups, which were left out: {}.", others));
    return {design, datasets, group_of, sizes, columns, std::move(model), notes, warnings};
}

}  // namespace spriss
