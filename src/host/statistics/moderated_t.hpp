// Smyth's moderated t-test, with the defaults of limma's eBayes. The variance of each of many responses is
// shrunk toward a prior, which is fitted to all of them.
#pragma once

#include <span>
#include <vector>

namespace spriss {

class ModeratedT {
public:
    // From the residual variances, which all have `freedom` degrees of freedom. It copies them for a moment.
    ModeratedT(std::span<const double> variances, double freedom);

    [[nodiscard]] double prior_variance() const { return prior_variance_; }
    // Infinite if the variances differ no more than by chance.
    [[nodiscard]] double prior_freedom() const { return prior_freedom_; }

    // Two-sided. `standardized` is the coefficient, over the root of its unscaled variance.
    [[nodiscard]] double p_value(double standardized, double variance) const;

private:
    double freedom_;
    double prior_variance_ = 0;
    double prior_freedom_ = 0;
    double total_freedom_;
};

// The q-values of Benjamini and Hochberg, for fewer than 2^32 p-values.
std::vector<double> adjust_for_false_discoveries(std::span<const double> p);

// Of values that are not empty. It changes their order.
double median_of(std::span<double> values);

}  // namespace spriss
