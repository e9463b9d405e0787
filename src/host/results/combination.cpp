#include "host/results/combination.hpp"

#include <fmt/format.h>

#include "host/reads/read_block.hpp"

namespace spriss {
namespace {

// Of the gaps of an input, those that could change the answer, because a k-mer that it lacks is taken as
// absent.
Gaps gaps_that_matter(Gaps gaps, const MergeRule& rule) {
    // With these two rules, a count below the input's threshold either does not affect the combined count, or
    // puts it below the output's threshold. So it does no harm that the input lacks it.
    const bool is_bounded = (rule.operation == SetOperation::unite && rule.counts == CountRule::max) ||
                            (rule.operation == SetOperation::intersect && rule.counts == CountRule::min);
    if (is_bounded && rule.min_count >= gaps.min_count) gaps.min_count = 1;
    // Subtracting, or counting the inputs that hold a k-mer, does not use this input's counts, so a cap on
    // them does no harm.
    if (rule.operation == SetOperation::subtract || rule.counts == CountRule::inputs) gaps.capped_at = 0;
    return gaps;
}

bool is_whole_dataset(const Provenance& provenance) { return provenance == Provenance(); }

}  // namespace

Combination::Combination(const MergeRule& rule) : rule_(rule) {
    summary_.combined = fmt::format("{} --counts {}", name(rule.operation), name(rule.counts));
    provenance_.has_frequencies = rule.operation == SetOperation::unite && rule.counts == CountRule::sum;
}

void Combination::add(const std::string& name, const ResultData& input) {
    const Provenance& its = input.provenance;
    provenance_.mode = std::min(provenance_.mode, its.mode);
    provenance_.has_frequencies = provenance_.has_frequencies && is_whole_dataset(its);
    provenance_.input_gaps.add(its.input_gaps);
    provenance_.inputs_unrecorded = provenance_.inputs_unrecorded || its.inputs_unrecorded;

    Gaps doubtful;
    const bool keeps_counts = rule_.counts != CountRule::inputs;
    const bool is_minuend = rule_.operation == SetOperation::subtract && inputs_ == 0;
    if (is_minuend && keeps_counts) {
        // The result is a part of this input, so it simply lacks the same.
        provenance_.gaps.add(its.gaps);
    } else {
        doubtful = gaps_that_matter(its.gaps, rule_);
        provenance_.input_gaps.add(doubtful);
        // What a subtracted input lacks can add rows, but takes none away.
        if (rule_.operation != SetOperation::subtract && keeps_counts)
            provenance_.gaps.add({.min_count = its.gaps.min_count});
    }

    // Pass on the input's own warnings. The one that says it has no counts is skipped if its counts are not
    // used.
    const bool is_harmless_set = !is_minuend &&
                                 its == Provenance{.has_frequencies = false, .gaps = {.capped_at = 1}} &&
                                 !doubtful.any();
    for (const std::string& warning : input.summary.warnings) {
        if (!is_harmless_set || warning != distortion_warning(name, its)) warn(warning);
    }
    const Gaps untold{.min_count = doubtful.min_count, .low_complexity = doubtful.low_complexity};
    if (its.mode == Mode::sampled) {
        warn(name +
             ": its counts are estimates from sampled reads, and k-mers near its threshold may be missing. "
             "Count with --verify or --exact.");
    } else if (untold.any()) {
        warn(fmt::format("{}: it lacks {}, and these are taken as absent.", name, spriss::describe(untold)));
    }

    summary_.k = input.summary.k;
    summary_.canonical = input.summary.canonical;
    summary_.min_quality = std::max(summary_.min_quality, input.summary.min_quality);
    summary_.compress_homopolymers = input.summary.compress_homopolymers;
    summary_.dataset += input.summary.dataset;
    reads_known_ = reads_known_ && (input.summary.dataset.reads > 0 || input.summary.reported == 0);
    ++inputs_;
}

void Combination::warn(const std::string& warning) {
    constexpr std::size_t kMostWarnings = 10;
    add_warnings(summary_.warnings,
                 {summary_.warnings.size() < kMostWarnings
                      ? warning
                      : "there are more such warnings about the inputs, which are not shown."});
}

void Combination::describe(ResultData& merged) const {
    Summary& summary = merged.summary = summary_;
    if (!provenance_.has_frequencies) summary.dataset = {};
    if (!reads_known_) summary.dataset = {.kmers = summary.dataset.kmers};
    summary.reported = merged.rows->size();
    merged.set_provenance(provenance_);
}

}  // namespace spriss
