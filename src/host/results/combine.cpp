#include "spriss/combine.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/inputs.hpp"
#include "host/results/merge.hpp"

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

void check_alike(const std::string& path, const Summary& has, const std::string& first_path,
                 const Summary& first) {
    if (has.k != first.k)
        throw Error(fmt::format("{}: it has k = {}, but {} has k = {}", path, has.k, first_path, first.k));
    if (has.canonical != first.canonical)
        throw Error(fmt::format("{}: its strandedness differs from that of {}: only one has canonical k-mers",
                                path, first_path));
}

// Why a k-mer that is absent from an input may yet be in its dataset, and change the result.
std::string doubt_about(const Summary& input, bool is_first, const MergeRule& rule) {
    if (input.mode == Mode::sampled)
        return "it is sampled, so its counts are estimates, and k-mers near its threshold may be missing. "
               "Count "
               "with --verify or --exact";
    if (rule.operation == SetOperation::subtract && is_first) return {};
    if (input.drop_low_complexity) return "it was saved with --drop-low-complexity, so it lacks such k-mers";
    // Whatever is below its threshold would then decide nothing, or be below ours too.
    const bool covered =
        rule.operation != SetOperation::subtract && rule.min_count >= input.min_count &&
        rule.counts == (rule.operation == SetOperation::unite ? CountRule::max : CountRule::min);
    if (input.min_count <= 1 || covered) return {};
    return fmt::format("it lacks the k-mers that occur fewer than {} times, and these are taken as absent",
                       input.min_count);
}

bool is_whole(const SavedFile& input) {
    const Summary& summary = input.data.summary;
    return summary.mode == Mode::exact && summary.min_count == 1 && !summary.drop_low_complexity &&
           input.data.distortion.empty() && (summary.dataset.kmers > 0 || summary.reported == 0);
}

// The summary of several inputs, gathered as each is done with.
class Combination {
public:
    explicit Combination(const MergeRule& rule)
        : rule_(rule), whole_(rule.operation == SetOperation::unite && rule.counts == CountRule::sum) {
        summary_.combined = fmt::format("{} --counts {}", name(rule.operation), name(rule.counts));
    }

    void add(const SavedFile& input) {
        constexpr std::size_t kMostDoubts = 10;
        const Summary& has = input.data.summary;
        add_warnings(summary_.warnings, has.warnings);
        const std::string doubt = doubt_about(has, summary_.k == 0, rule_);
        if (!doubt.empty() && ++doubts_ <= kMostDoubts)
            add_warnings(summary_.warnings, {fmt::format("{}: {}.", input.path, doubt)});
        if (doubts_ > kMostDoubts)
            add_warnings(summary_.warnings, {"more inputs are in doubt than are shown."});
        if (has.mode == Mode::sampled || std::ranges::count(has.notes, kEstimates) > 0)
            add_warnings(summary_.notes, {kEstimates});
        summary_.k = has.k;
        summary_.canonical = has.canonical;
        whole_ = whole_ && is_whole(input);
        reads_known_ = reads_known_ && (has.dataset.reads > 0 || has.reported == 0);
        summary_.dataset += has.dataset;
    }

    [[nodiscard]] Summary summary() const {
        Summary summary = summary_;
        if (!whole_ || !reads_known_) summary.dataset = {.kmers = whole_ ? summary.dataset.kmers : 0};
        return summary;
    }

private:
    static constexpr const char* kEstimates = "Some counts are estimates, from a sampled result.";

    MergeRule rule_;
    Summary summary_;
    bool whole_;
    bool reads_known_ = true;
    std::size_t doubts_ = 0;
};

SavedFile open_to_merge(const std::string& path, const std::shared_ptr<Workspace>& workspace) {
    SavedFile input(path, workspace);
    if (runs_in(input) > most_runs(workspace->budget, input.data.summary.k) / 2) input.load();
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
    if (input.data.summary.mode == Mode::sampled) {
        // Its rows stay counts in the sample.
        if (input.search) input.load();
        keep_rows(input.data, [&](const Counted& row) {
            const std::uint64_t count = input.data.dataset_count(row);
            return count >= rule.min_count && count <= rule.max_count;
        });
    } else {
        std::unique_ptr<RowSpool> rows = merge({&input, 1}, rule);
        input.data.rows = std::move(rows);
    }
    // Our own file could not tell what KMC left out.
    if (!input.data.distortion.empty() && selection_options(input.data.summary).empty())
        input.data.summary.notes.push_back(fmt::format("Of its source: {}.", input.data.distortion));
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
            if (runs > 0 && runs > most_runs(workspace->budget, inputs[0].data.summary.k) / 2) break;
            runs += runs_in(inputs.emplace_back(open_to_merge(paths[next], workspace)));
            check_alike(paths[next], inputs.back().data.summary, paths[0], inputs[0].data.summary);
        }
        data = {.workspace = workspace,
                .rows = merge(inputs, next == paths.size() ? rule : MergeRule{rule.operation, rule.counts}),
                .saved = true};
        for (const SavedFile& input : std::span(inputs).subspan(carried)) combination.add(input);
        data.summary = combination.summary();
        data.summary.reported = data.rows->size();
    }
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
    const auto workspace = std::make_shared<Workspace>(resources);
    Stopwatch stopwatch;
    const Warnings repeats = warnings_of(open_inputs(inputs, {}));
    ResultData data =
        inputs.size() == 1 ? convert(inputs[0], rule, workspace) : merge_all(inputs, rule, workspace);

    Summary& summary = data.summary;
    add_warnings(summary.warnings, repeats);
    summary.reported = data.rows->size();
    raise_threshold(summary, rule.min_count);
    if (options.max_count) lower_ceiling(summary, rule.max_count);
    record_host(summary, *workspace);
    summary.seconds.emplace_back("merge", stopwatch.lap());
    return release(std::move(data));
}

}  // namespace spriss
