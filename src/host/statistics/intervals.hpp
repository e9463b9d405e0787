// 95% confidence intervals that stay right when few or no events were seen.
#pragma once

#include "spriss/screen.hpp"

namespace spriss {

// Clopper and Pearson's, for a share.
Interval interval_of_share(std::uint64_t successes, std::uint64_t trials);

// Fay and Feuer's, for a sum of random events of unequal weights. `weight` is what one more event would add.
Interval interval_of_sum(double sum, double variance, double weight);

// The mean of a Poisson variable, from the mean of its values that are not 0, which must be above 1.
double poisson_mean_from_positives(double mean);

}  // namespace spriss
