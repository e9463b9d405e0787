// The one check of whether a result can answer what is asked of it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "host/results/result_data.hpp"

namespace spriss {

// What a command needs of a result. The defaults ask for nothing.
struct Question {
    std::string asker = "this run";  // for messages: it is what "has k = 21"
    std::optional<unsigned> k;
    std::optional<bool> canonical;
    Mode mode = Mode::sampled;  // the least certainty that will do
    bool needs_frequencies = false;
    // No frequent k-mer may be missing, but for those of low complexity if these are to be dropped anyway.
    bool needs_every_frequent_kmer = false;
    bool drops_low_complexity = false;
    // Whether a result of `count --only` is accepted, though it lacks the k-mers that it was not given.
    bool takes_given_kmers = false;
    std::optional<std::uint64_t> min_count;  // the threshold, which may not be below the result's
    std::string threshold_advice;            // if it is, this is said in place of the usual advice
    std::optional<unsigned> min_quality;
    std::optional<bool> compress_homopolymers;
};

// For a result that is used by itself, and so need agree only with those options that differ from the
// defaults.
Question question_of(const Options& options);

// Why the result cannot answer, and what to do about it. Empty if it can.
std::string misfit(const ResultData& result, const Question& question);

// Throws that cause, after the result's name. `Fault` is UsageError where only the options can be at odds
// with the result, and Error where other inputs can.
template <class Fault>
void check_fits(const std::string& name, const ResultData& result, const Question& question) {
    if (const std::string cause = misfit(result, question); !cause.empty()) throw Fault(name + ": " + cause);
}

}  // namespace spriss
