#include "spriss/combine.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/inputs.hpp"
#include "host/results/combination.hpp"
#include "host/results/join.hpp"
#include "host/results/question.hpp"

namespace spriss {
namespace {

MergeRule rule_for(SetOperation operation, const CombineOptions& options) {
    const CountRule usual = operation == SetOperation::unite       ? CountRule::sum
                            : operation == SetOperation::intersect ? CountRule::min
                                                                   : CountRule::first;
    const MergeRule rule{operation, options.counts.value_or(usual),
                         std::max<std::uint64_t>(1, options.min_count),
                         options.max_count.value_or(MergeRule().max_count)};
    if (rule.max_count < rule.min_count)
        throw UsageError(
            fmt::format("--max-count {} is out of range: {} or more", rule.max_count, rule.min_count));
    return rule;
}

SavedFile open_to_merge(const std::string& path, const std::shared_ptr<Workspace>& workspace) {
    SavedFile input(path, workspace);
    if (JoinInput::of_file(input).runs() > Join::most_runs(workspace->budget, input.data.summary.k) / 2)
        input.load();
    try {
        input.profile();
    } catch (const InputFault&) {
        input.load();
    }
    return input;
}

ResultData convert(const std::string& path, const MergeRule& rule,
                   const std::shared_ptr<Workspace>& workspace) {
    SavedFile input = open_to_merge(path, workspace);
    const Gaps bounds = rule.gaps();
    if (holds_sample_counts(input.data.summary)) {
        // Its rows stay counts in the sample.
        if (input.search) input.load();
        trim_rows(input.data, bounds);
    } else {
        std::unique_ptr<RowSpool> rows = merge({&input, 1}, rule);
        input.data.rows = std::move(rows);
        input.data.add_gaps(bounds);
    }
    return std::move(input.data);
}

// As many at a time as memory and open files allow. Each round's rows are the first input of the next.
ResultData merge_all(const std::vector<std::string>& paths, const MergeRule& rule,
                     const std::shared_ptr<Workspace>& workspace) {
    constexpr std::size_t kMostFiles = 32;
    Combination combination(rule);
    ResultData data;
    for (std::size_t next = 0; next < paths.size();) {
        std::vector<SavedFile> inputs;
        if (next > 0) inputs.emplace_back(std::move(data));
        const std::size_t carried = inputs.size();
        for (std::size_t runs = 0; next < paths.size() && inputs.size() < kMostFiles; ++next) {
            if (runs > 0 && runs > Join::most_runs(workspace->budget, inputs[0].data.summary.k) / 2) break;
            runs += JoinInput::of_file(inputs.emplace_back(open_to_merge(paths[next], workspace))).runs();
            const KmerShape shape = inputs[0].data.shape();
            check_fits<Error>(paths[next], inputs.back().data, {paths[0], shape.k, shape.canonical});
        }
        data = {.workspace = workspace,
                .rows = merge(inputs, next == paths.size() ? rule : MergeRule{rule.operation, rule.counts}),
                .saved = true};
        for (const SavedFile& input : std::span(inputs).subspan(carried))
            combination.add(input.path, input.data);
        combination.describe(data);
    }
    data.add_gaps(rule.gaps());
    return data;
}

}  // namespace

std::string_view name(SetOperation operation) {
    if (operation == SetOperation::unite) return "union";
    return operation == SetOperation::intersect ? "intersect" : "subtract";
}

std::string_view name(CountRule rule) {
    constexpr std::array<std::string_view, 4> kNames{"sum", "min", "max", "first"};
    return kNames.at(static_cast<std::size_t>(rule));
}

Result combine(SetOperation operation, const std::vector<std::string>& inputs,
               const CombineOptions& options) {
    const MergeRule rule = rule_for(operation, options);
    Resources resources = options.resources;
    resources.device = "cpu";
    const auto workspace =
        std::make_shared<Workspace>(resources, Budget::of(resources, Demands().hold_files(inputs)));
    Stopwatch stopwatch;
    const Warnings repeats = warnings_of(open_inputs(inputs, {}));
    ResultData data =
        inputs.size() == 1 ? convert(inputs[0], rule, workspace) : merge_all(inputs, rule, workspace);

    Summary& summary = data.summary;
    add_warnings(summary.warnings, repeats);
    summary.reported = data.rows->size();
    record_host(summary, *workspace);
    summary.seconds.emplace_back("merge", stopwatch.lap());
    return make_result(std::move(data));
}

}  // namespace spriss
