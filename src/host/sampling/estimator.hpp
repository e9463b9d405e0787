// The estimators' tables and bounds. Symbols are as in plan.hpp, and for one k-mer in the sample:
// T occurrences, R reads that hold it, S bags that hold it.
#pragma once

#include <cstdint>
#include <map>
#include <utility>

#include "host/kmers/engine.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// The least S with S/(mℓL) ≥ θ − ε/2.
std::uint64_t min_bags(const Summary& plan);

// Keeps a k-mer when a draw of S from Binomial(m, 1 − e^(−T/m)) reaches `min_bags`. It serves for R too.
Selection binomial_selection(const Summary& plan);

// For verification: T ≥ c, for the largest c with P(Binomial(mℓ, θt/n) < c) ≤ δθ.
Selection candidate_selection(const Summary& plan);

// What the plan's first count keeps: the result, or for verification and real bags, the candidates.
Selection plan_selection(const Summary& plan);

// The first scales T to the whole dataset and rounds it, and the second recovers T. The round trip is exact,
// because a sample is smaller than its dataset.
std::uint64_t estimated_count(const Summary& plan, std::uint64_t sample_count);
std::uint64_t sample_count_of(const Summary& plan, std::uint64_t estimated_count);

struct Bounds {
    double biased = 0;  // S/(mℓL)
    double lower = 0;
    double upper = 0;
    double interval_low = 0;  // 95%, if T is Poisson
    double interval_high = 0;
};

// Computes the bounds of rows. It is not thread-safe, because it caches the slow special functions.
class BoundsTable {
public:
    explicit BoundsTable(const Summary& plan) : plan_(plan) {}

    // `row.count` is T, and `row.extra` is R or S if the estimator has one.
    Bounds operator()(const Counted& row);

private:
    std::uint64_t draw_bags(KmerView kmer, std::uint64_t count);

    const Summary& plan_;
    std::map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t> chances_;
    std::map<std::uint64_t, std::pair<double, double>> intervals_;
};

}  // namespace spriss
