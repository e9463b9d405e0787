#pragma once

#include <functional>
#include <span>
#include <vector>

namespace spriss {

using Residuals = std::function<void(std::span<const double> parameters, std::span<double> residuals)>;

// From `start`, finds parameters at which the sum of the squares of so many residuals is locally least, by
// Levenberg and Marquardt's method. The parameters should all be of a size near 1, and no more than the
// residuals.
std::vector<double> fit_curve(std::vector<double> start, std::size_t residuals, const Residuals& compute);

// The chance of a count, for a distribution of this mean whose variance is (1 + overdispersion) times that.
// Both must be above 0. The count need not be whole.
double negative_binomial(double count, double mean, double overdispersion);

}  // namespace spriss
