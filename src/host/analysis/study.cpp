#include "host/analysis/study.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "host/bytes/unwrap.hpp"
#include "host/pipeline/inputs.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// A pipe cannot be looked into and then read from the start, so it is taken to be reads.
bool is_saved_result(const std::string& path, const Workspace& workspace) {
    return Input(path).size() &&
           parse_file(
               path, nullptr, [](Stream& stream) { return stream.peek(3).starts_with("KFF"); },
               workspace.budget.scratch);
}

Options validated(const Options& options) {
    validate(options);
    return options;
}

std::string_view strandedness(bool canonical) {
    return canonical ? "canonical" : "non-canonical (--no-canonical)";
}

}  // namespace

Study::Study(const std::vector<Dataset>& datasets, const Options& options)
    : datasets_(datasets),
      options_(validated(options)),
      workspace_(std::make_shared<Workspace>(options.resources)),
      engines_(options.resources.device, *workspace_),
      saved_(datasets.size()) {
    std::ptrdiff_t standard_inputs = 0;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        const std::vector<std::string>& files = datasets[i].files;
        open_inputs(files, options);
        standard_inputs += std::ranges::count(files, "-");
        if (files.size() == 1 && is_saved_result(files[0], *workspace_))
            saved_[i] = load_result(files[0], workspace_);
    }
    if (standard_inputs > 1) throw UsageError("standard input can be only one of the datasets");
    adopt_shape();
    adopt_threshold();
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        if (const std::optional<ResultData>& saved = saved_[i]) check(datasets[i], *saved);
    }
}

void Study::adopt_shape() {
    for (const std::optional<ResultData>& saved : saved_) {
        if (saved && !options_.k) options_.k = saved->summary.k;
    }
    options_.k = options_.k.value_or(kDefaultK);
    if (std::ranges::all_of(saved_, [](const auto& saved) { return saved && !saved->summary.canonical; })) {
        options_.canonical = false;
    }
}

void Study::adopt_threshold() {
    std::vector<Summary> summaries;
    for (const std::optional<ResultData>& saved : saved_) {
        if (saved) summaries.push_back(saved->summary);
    }
    if (summaries.empty() || options_.theta || options_.min_count || options_.fraction) return;
    const auto [lowest, highest] = std::ranges::minmax(summaries, {}, &Summary::theta);
    if (lowest.theta == highest.theta && highest.theta > 0 && highest.theta <= 1) {
        options_.theta = highest.theta;
        notes.push_back(fmt::format(
            "No threshold was given, so that of the saved results is used: --theta {}.", highest.theta));
    } else if (std::ranges::all_of(summaries,
                                   [&](const Summary& one) { return one.min_count == highest.min_count; })) {
        options_.min_count = highest.min_count;
        notes.push_back(
            fmt::format("No threshold was given, so that of the saved results is used: --min-count {}.",
                        highest.min_count));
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

std::unique_ptr<ReadSet> Study::read(std::size_t index, bool read_twice) {
    return std::make_unique<ReadSet>(datasets_[index].files, options_, workspace_, engines_, read_twice);
}

std::uint64_t least_frequent(const ResultData& data, const Summary& question) {
    if (data.summary.mode != Mode::sampled) return question.min_count;
    return static_cast<std::uint64_t>(std::ceil(question.theta * data.positions()));
}

}  // namespace spriss
