// The sample size. Symbols: n reads, t k-mer positions, L = t/n, Lmax the most positions in a read,
// θ threshold, ε error, δ failure probability, ℓ reads in a bag, m bags.
#pragma once

#include <cstdint>
#include <string_view>

#include "spriss/options.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// How the note on a dataset with no k-mer begins. Saved results are recognized by it, so it can never change.
constexpr std::string_view kEmptyNote = "The result is empty: ";
// The start of the note that says why every read was counted.
constexpr std::string_view kNotSampledNote = "Sampling cannot help here, so every read was counted";

// Throws UsageError for what is wrong whatever the dataset.
void validate(const Options& options);

bool has_selection(const Options& options);
// Whether --top is given with no threshold, so that the count has to find one.
bool seeks_threshold(const Options& options);

// If sampling cannot help, the plan's mode is exact, and a note says why.
Summary make_plan(const Statistics& dataset, const Options& options);

// The least count, at least 1, with count/t ≥ θ.
std::uint64_t count_at(double theta, std::uint64_t kmers);

// θ − 2/t: the widest error that still rules out a k-mer that occurs once.
double default_epsilon(double theta, const Statistics& dataset);
// The number of ways in which the guarantee can fail, each with probability δ. The sample may be unlucky, and
// without real bags, so may the binomial draw that stands in for them.
constexpr double ways_to_fail(Estimator estimator) { return estimator == Estimator::bags ? 1 : 2; }

// L: the mean number of k-mer positions in a read.
double mean_kmers(const Statistics& dataset);
// mℓL: the k-mer positions that a sample is expected to hold.
double expected_sample_kmers(const Summary& plan);
// The highest frequency at which as little as `share` of the bags can be expected to hold a k-mer.
double frequency_bound(const Summary& plan, double share);

// The reads that the paper's two bounds without bags ask for.
double hoeffding_reads(const Summary& plan);
double pseudodimension_reads(const Summary& plan);

}  // namespace spriss
