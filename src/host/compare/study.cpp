#include "host/compare/study.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "host/compare/adoption.hpp"
#include "host/compare/cautions.hpp"
#include "host/reads/inputs.hpp"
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

std::string_view strandedness(bool canonical) {
    return canonical ? "canonical" : "non-canonical (--no-canonical)";
}

}  // namespace

Study::Study(const std::vector<Dataset>& datasets, const Options& options)
    : datasets_(datasets),
      options_(validated(options)),
      context_(std::make_shared<Workspace>(options.resources), options.resources.device),
      saved_(datasets.size()) {
    std::ptrdiff_t standard_inputs = 0;
    std::vector<Input> inputs;
    std::vector<std::optional<Summary>> summaries(datasets.size());
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        const std::vector<std::string>& files = datasets[i].files;
        std::ranges::move(open_inputs(files, options), std::back_inserter(inputs));
        standard_inputs += std::ranges::count(files, "-");
        if (files.size() != 1 || !peek_result(Input(files[0]), workspace().budget.scratch)) continue;
        summaries[i] = saved_[i].emplace(load_result(Input(files[0]), context_.workspace)).summary;
    }
    if (standard_inputs > 1) throw UsageError("standard input can be only one of the datasets");
    repeats_ = warnings_of(inputs);
    notes = adopt_saved(summaries, options_);
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        std::optional<ResultData>& saved = saved_[i];
        if (!saved) continue;
        check(datasets[i], *saved);
        if (options_.drop_low_complexity && !saved->summary.drop_low_complexity) drop_low_complexity(*saved);
    }
}

Summary Study::asked_of(const ResultData& saved) const {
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

void Study::check(const Dataset& dataset, const ResultData& saved) const {
    const Summary& has = saved.summary;
    const auto refuse = [&](const std::string& cause) {
        throw Error(fmt::format("{}: {}", dataset.files[0], cause));
    };
    if (has.k != options_.k) {
        refuse(fmt::format("it was saved with k = {}, but this comparison has k = {}", has.k,
                           options_.k.value_or(0)));
    }
    if (has.canonical != options_.canonical) {
        refuse(fmt::format("its strandedness differs: its k-mers are {}, but those of this comparison are {}",
                           strandedness(has.canonical), strandedness(options_.canonical)));
    }
    if (has.drop_low_complexity && !options_.drop_low_complexity)
        refuse(
            "it was saved with --drop-low-complexity, and not all of the other datasets were. Give that "
            "option here too");
    if (!saved.distortion.empty()) refuse(saved.distortion);
    if (!has.combined.empty() && has.dataset.kmers == 0)
        refuse(fmt::format("it was made by combine {}, so its counts are not those of one dataset",
                           has.combined));
    if (has.dataset.kmers == 0 && (has.reported > 0 || has.min_count > 1) && has.dataset.reads == 0) {
        refuse(
            "it does not say how many k-mers its dataset has, so frequencies are unknown. Save it with "
            "spriss, or with "
            "kmc -ci1 -cs1000000000");
    }
    if (has.mode < options_.mode) {
        refuse(fmt::format(
            "it is a {} result, and saved results alone cannot be verified or made exact. Give the reads, "
            "or leave out --verify and --exact (for diff, add --no-verify)",
            name(has.mode)));
    }
    if (const Summary asked = asked_of(saved); has.min_count > asked.min_count) {
        refuse(fmt::format(
            "its threshold is too high: it was saved with theta {} (a count of {}), and this comparison "
            "needs theta {} (a count of {}). Raise --theta, or count the reads again",
            has.theta, has.min_count, asked.theta, asked.min_count));
    }
}

Warnings Study::warnings(const std::vector<Summary>& summaries) const {
    Warnings all = repeats_;
    for (const Summary& summary : summaries) add_warnings(all, summary.warnings);
    add_warnings(all, warn_of_mates(datasets_, summaries, options_, workspace()));
    return all;
}

std::uint64_t least_frequent(const ResultData& data, const Summary& question) {
    if (data.summary.mode != Mode::sampled) return question.min_count;
    return static_cast<std::uint64_t>(std::ceil(question.theta * data.positions()));
}

}  // namespace spriss
