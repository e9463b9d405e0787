#include "host/results/question.hpp"

#include <fmt/format.h>

namespace spriss {
namespace {

std::string_view strandedness(bool canonical) {
    return canonical ? "canonical" : "non-canonical (--no-canonical)";
}

std::string quality_rule(unsigned least) {
    return least == 0 ? "no --min-quality" : fmt::format("--min-quality {}", least);
}

std::string why_no_frequencies(const ResultData& result) {
    if (!result.summary.combined.empty()) {
        return fmt::format("it was made by combine {}, so its counts are not those of one dataset",
                           result.summary.combined);
    }
    const std::string distortion = describe_distortion(result.provenance);
    return fmt::format("{}, so frequencies are unknown. Save it with spriss, or with kmc -ci1 -cs1000000000",
                       distortion.empty() ? "it does not say how many k-mers its dataset has" : distortion);
}

std::string why_not_every_frequent_kmer(Provenance provenance, const Question& question) {
    if (question.takes_given_kmers) provenance.gaps.only = false;
    if (provenance.gaps.low_complexity && !question.drops_low_complexity) {
        return "it was saved with --drop-low-complexity, and not all of the other datasets were. Give that "
               "option here too";
    }
    const std::string distortion = describe_distortion(provenance);
    return distortion.empty() ? "" : distortion + ". Every frequent k-mer is needed here, so give the reads";
}

}  // namespace

Question question_of(const Options& options) {
    Question question{.k = options.k};
    if (!options.canonical) question.canonical = false;
    if (options.min_quality != 0) question.min_quality = options.min_quality;
    if (options.compress_homopolymers) question.compress_homopolymers = true;
    return question;
}

std::string misfit(const ResultData& result, const Question& question) {
    const Summary& summary = result.summary;
    const Provenance& provenance = result.provenance;
    if (const unsigned k = question.k.value_or(summary.k); k != summary.k)
        return fmt::format("it has k = {}, but {} has k = {}", summary.k, question.asker, k);
    if (question.canonical.value_or(summary.canonical) != summary.canonical) {
        return fmt::format("its strandedness differs: its k-mers are {}, but those of {} are {}{}",
                           strandedness(summary.canonical), question.asker, strandedness(!summary.canonical),
                           result.saved_as == "text" && summary.canonical
                               ? ". Give --no-canonical to take them as they stand"
                               : "");
    }
    const bool asks_for_rules =
        question.min_quality.value_or(0) != 0 || question.compress_homopolymers.value_or(false);
    if (result.saved && !result.has_summary && asks_for_rules) {
        return fmt::format(
            "it does not record {1}, which {0} has. Only KFF files from spriss do", question.asker,
            question.min_quality.value_or(0) != 0 ? "--min-quality" : "--compress-homopolymers");
    }
    if (const unsigned least = question.min_quality.value_or(summary.min_quality);
        least != summary.min_quality)
        return fmt::format("it has {}, but {} has {}", quality_rule(summary.min_quality), question.asker,
                           quality_rule(least));
    if (question.compress_homopolymers.value_or(summary.compress_homopolymers) !=
        summary.compress_homopolymers) {
        return fmt::format("it was counted {} --compress-homopolymers, unlike {}",
                           summary.compress_homopolymers ? "with" : "without", question.asker);
    }
    if (question.needs_frequencies && !provenance.has_frequencies) return why_no_frequencies(result);
    if (question.needs_every_frequent_kmer) {
        if (std::string cause = why_not_every_frequent_kmer(provenance, question); !cause.empty())
            return cause;
    }
    if (provenance.mode < question.mode) {
        return fmt::format(
            "it {} a {} result, and saved results alone cannot be verified or made exact. Give the reads, or "
            "leave out --verify and --exact (for diff, add --no-verify)",
            summary.combined.empty() ? "is" : "was combined from", name(provenance.mode));
    }
    const std::uint64_t threshold = provenance.gaps.min_count;
    if (const std::uint64_t asked = question.min_count.value_or(threshold); asked < threshold) {
        const std::string usual_advice =
            fmt::format("But {} needs a count of {}. Raise --min-count or --theta, or count the reads again",
                        question.asker, asked);
        const std::string theta =
            threshold_theta(summary) > 0 ? fmt::format(" (theta {})", threshold_theta(summary)) : "";
        return fmt::format("its threshold is too high: it is a count of {}{}. {}", threshold, theta,
                           question.threshold_advice.empty() ? usual_advice : question.threshold_advice);
    }
    return {};
}

}  // namespace spriss
