#include "spriss/combine.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/inputs.hpp"
#include "host/results/combination.hpp"
#include "host/results/join.hpp"
#include "host/results/load_result.hpp"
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

// One call of `combine`.
class Combiner {
public:
    Combiner(const std::vector<std::string>& paths, SetOperation operation, const CombineOptions& options)
        : paths_(paths), rule_(rule_for(operation, options)), hints_{.canonical = options.canonical} {
        Resources resources = options.resources;
        resources.device = "cpu";
        workspace_ =
            std::make_shared<Workspace>(resources, Budget::of(resources, Demands().hold_files(paths)));
        if (options.histogram) histogram_.emplace();
    }

    ResultData run() {
        Stopwatch stopwatch;
        const std::vector<Input> inputs = open_inputs(paths_, {});
        for (auto input = inputs.begin(); inputs.size() > 1 && input != inputs.end() && !hints_.k; ++input) {
            if (const unsigned k = peek_result(*input, workspace_->budget.window()).value_or(Summary()).k;
                k != 0)
                hints_.k = k;
        }
        ResultData data = paths_.size() == 1 && rule_.counts != CountRule::inputs ? convert() : merge_all();
        add_warnings(data.summary.warnings, warnings_of(inputs));
        if (const std::uint64_t least = data.provenance.gaps.min_count; histogram_ && least > 1) {
            add_warnings(
                data.summary.warnings,
                {fmt::format(
                    "the histogram lacks the k-mers that occur fewer than {} times, since an input does.",
                    least)});
        }
        data.histogram = std::move(histogram_);
        data.summary.reported = data.rows->size();
        data.add_gaps(rule_.gaps());
        record_host(data.summary, *workspace_);
        data.summary.seconds.emplace_back("merge", stopwatch.lap());
        return data;
    }

private:
    [[nodiscard]] Histogram* histogram() { return histogram_ ? &*histogram_ : nullptr; }

    [[nodiscard]] SavedFile open(const std::string& path) const {
        SavedFile input(path, workspace_, hints_);
        check_fits<UsageError>(input.path, input.data, question_of({.canonical = hints_.canonical}));
        if (JoinInput::of_file(input).runs() > Join::most_runs(workspace_->budget, input.data.summary.k) / 2)
            input.load();
        return input;
    }

    // The first input sets the k, the strands and the homopolymer rule that the others must have.
    // --min-quality must agree too, but only among inputs that have counts: a plain set of k-mers is exempt.
    void check_agrees(const SavedFile& input) {
        const Summary& summary = input.data.summary;
        if (!question_.k) {
            question_ = {.asker = input.path,
                         .k = summary.k,
                         .canonical = summary.canonical,
                         .compress_homopolymers = summary.compress_homopolymers};
            hints_.k = summary.k;
        }
        check_fits<Error>(input.path, input.data, question_);
        if (input.data.provenance.gaps.capped_at == 1) return;
        if (!quality_.min_quality) quality_ = {.asker = input.path, .min_quality = summary.min_quality};
        check_fits<Error>(input.path, input.data, quality_);
    }

    ResultData convert() {
        SavedFile input = open(paths_[0]);
        if (!holds_sample_counts(input.data.summary)) {
            std::unique_ptr<RowSpool> rows = merge({&input, 1}, rule_, histogram());
            input.data.rows = std::move(rows);
            return std::move(input.data);
        }
        // A sampled result stores counts in the sample. It is trimmed in place, since a merge would turn them
        // into estimates for the dataset.
        if (input.search) input.load();
        if (histogram_) histogram_ = histogram_of(input.data);
        if (rule_.gaps().any())
            keep_rows(input.data,
                      [&](const Counted& row) { return rule_.keeps(input.data.dataset_count(row)); });
        return std::move(input.data);
    }

    // As many at a time as memory and open files allow. Each round's rows are the first input of the next.
    ResultData merge_all() {
        constexpr std::size_t kMostFiles = 32;
        Combination combination(rule_);
        ResultData data;
        for (std::size_t next = 0; next < paths_.size();) {
            std::vector<SavedFile> inputs;
            if (next > 0) inputs.emplace_back(std::move(data));
            const std::size_t carried = inputs.size();
            for (std::size_t runs = 0; next < paths_.size() && inputs.size() < kMostFiles; ++next) {
                if (runs > 0 && runs > Join::most_runs(workspace_->budget, inputs[0].data.summary.k) / 2)
                    break;
                runs += JoinInput::of_file(inputs.emplace_back(open(paths_[next]))).runs();
                check_agrees(inputs.back());
            }
            const bool is_last = next == paths_.size();
            MergeRule rule = is_last ? rule_ : MergeRule{rule_.operation, rule_.counts};
            rule.carried = carried;
            data = {.workspace = workspace_,
                    .rows = merge(inputs, rule, is_last ? histogram() : nullptr),
                    .saved = true};
            for (const SavedFile& input : std::span(inputs).subspan(carried))
                combination.add(input.path, input.data);
            combination.describe(data);
        }
        return data;
    }

    const std::vector<std::string>& paths_;
    MergeRule rule_;
    TextHints hints_;
    Question question_;
    Question quality_;
    std::shared_ptr<Workspace> workspace_;
    std::optional<Histogram> histogram_;
};

}  // namespace

std::string_view name(SetOperation operation) {
    if (operation == SetOperation::unite) return "union";
    return operation == SetOperation::intersect ? "intersect" : "subtract";
}

std::string_view name(CountRule rule) {
    constexpr std::array<std::string_view, 5> kNames{"sum", "min", "max", "first", "inputs"};
    return kNames.at(static_cast<std::size_t>(rule));
}

Result combine(SetOperation operation, const std::vector<std::string>& inputs,
               const CombineOptions& options) {
    return make_result(Combiner(inputs, operation, options).run());
}

}  // namespace spriss
