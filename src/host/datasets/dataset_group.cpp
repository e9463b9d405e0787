#include "host/datasets/dataset_group.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "host/datasets/inherited_options.hpp"
#include "host/datasets/pool_warnings.hpp"
#include "host/datasets/split_mates.hpp"
#include "host/formats/table_name.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/load_result.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

Options validated(const Options& options) {
    validate(options);
    if (has_selection(options))
        throw UsageError("--max-count, --top and --distinct serve only count and assemble");
    return options;
}

std::shared_ptr<Workspace> workspace_for(const std::vector<Dataset>& datasets, const Resources& resources) {
    Demands demands;
    for (const Dataset& dataset : datasets) demands.hold_files(dataset.files);
    return std::make_shared<Workspace>(resources, Budget::of(resources, demands));
}

}  // namespace

std::vector<std::uint64_t> Approximation::tally(CountContext& context, const KmerList& kmers) {
    if (reads) return count_given_kmers(kmers, *reads, context, summary);
    std::vector<std::uint64_t> counts(kmers.size());
    RowSpool::Cursor cursor(*data.rows, kmers[0]);
    for (std::size_t i = 0; i < kmers.size(); ++i)
        counts[i] = cursor.reach(kmers[i]) ? cursor.row().count : 0;
    return counts;
}

DatasetGroup::DatasetGroup(const std::vector<Dataset>& datasets, const Options& options, GivenKmers given)
    : datasets_(datasets),
      options_(validated(options)),
      context_(workspace_for(datasets, options.resources), options.resources.device),
      saved_(datasets.size()) {
    std::ptrdiff_t standard_inputs = 0;
    std::vector<Input> inputs;
    std::vector<std::optional<Summary>> summaries(datasets.size());
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        const std::vector<std::string>& files = datasets[i].files;
        std::ranges::move(open_inputs(files, options), std::back_inserter(inputs));
        standard_inputs += std::ranges::count(files, "-");
        if (files.size() != 1) continue;
        std::optional<ResultData>& saved = saved_[i] =
            load_if_saved(Input(files[0]), context_.workspace, hints_of(options));
        if (saved) summaries[i] = saved->summary;
    }
    if (standard_inputs > 1) throw UsageError("standard input can be only one of the datasets");
    repeats_ = warnings_of(inputs);
    const Inheritance inheritance = inherit_options(summaries, options_);
    notes = inheritance.notes;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        std::optional<ResultData>& saved = saved_[i];
        if (!saved) continue;
        Question question = question_for(*saved, inheritance.threshold_advice);
        question.takes_given_kmers = given == GivenKmers::taken;
        check_fits<Error>(datasets[i].files[0], *saved, question);
        // The result has passed the check, so a warning of what it lacks could only be about --only, which is
        // allowed here.
        if (given == GivenKmers::taken)
            std::erase(saved->summary.warnings,
                       distortion_warning(Input(datasets[i].files[0]).name(), saved->provenance));
        if (!saved->provenance.gaps.low_complexity)
            trim_rows(*saved, {.low_complexity = options_.drop_low_complexity});
    }
}

Summary DatasetGroup::asked_of(const ResultData& saved) const {
    Options question = options_;
    if (options_.mode != Mode::exact && !question.min_count && !question.fraction) {
        question.theta = question.theta.value_or(kDefaultTheta);
    }
    question.mode = Mode::exact;
    const Summary plan = make_plan(saved.summary.dataset, question);
    Summary asked = saved.summary;
    asked.theta = plan.theta;
    asked.min_count = plan.min_count;
    return asked;
}

Approximation DatasetGroup::approximate(std::size_t index, LaterPass later_pass) {
    Approximation first;
    if (std::optional<ResultData>& saved = saved_[index]) {
        first.summary = asked_of(*saved);
        // At its own threshold, a saved result is the approximation as it stands.
        if (first.summary.min_count != saved->summary.min_count)
            first.least = least_frequent(*saved, first.summary);
        first.data = std::move(*saved);
        return first;
    }
    ScannedReads& reads =
        first.reads.emplace(scan_reads(datasets_[index].files, options_, later_pass, context_));
    Sample sample = draw_sample(plan_sample(reads.first_pass, options_), reads, options_, workspace());
    first.data = count_sample(std::move(sample), options_, context_);
    first.summary = first.data.summary;
    return first;
}

Question DatasetGroup::question_for(const ResultData& saved, const std::string& threshold_advice) const {
    return {.asker = "this comparison",
            .k = options_.k,
            .canonical = options_.canonical,
            .mode = options_.mode,
            .needs_frequencies = true,
            .needs_every_frequent_kmer = true,
            .drops_low_complexity = options_.drop_low_complexity,
            .min_count = asked_of(saved).min_count,
            .threshold_advice = threshold_advice,
            .min_quality = options_.min_quality,
            .compress_homopolymers = options_.compress_homopolymers};
}

Warnings DatasetGroup::warnings(const std::vector<Summary>& summaries) const {
    Warnings all = repeats_;
    for (const Summary& summary : summaries) add_warnings(all, summary.warnings);
    add_warnings(all, warn_of_mates(datasets_, summaries, options_, workspace()));
    return pool_warnings(all);
}

std::string name_with_others(const Dataset& dataset, std::ptrdiff_t count) {
    return dataset.name + (count > 1 ? fmt::format(" and {} more", count - 1) : "");
}

void check_distinct_names(const std::vector<Dataset>& datasets) {
    std::set<std::string> names;
    for (const Dataset& dataset : datasets) {
        if (dataset.name.empty() || !names.insert(table_name(dataset.name)).second)
            throw UsageError(
                fmt::format("each dataset needs a name of its own, and '{}' is not", dataset.name));
    }
}

std::uint64_t least_frequent(const ResultData& data, const Summary& question) {
    if (data.summary.mode != Mode::sampled) return question.min_count;
    return static_cast<std::uint64_t>(std::ceil(question.theta * data.positions()));
}

}  // namespace spriss
