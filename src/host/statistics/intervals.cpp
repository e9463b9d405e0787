#include "host/statistics/intervals.hpp"

#include <cmath>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "host/statistics/in_double.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

constexpr double kTail = 0.025;

// Of the gamma distribution with this mean and variance.
double gamma_quantile(double mean, double variance, double probability) {
    const double shape = mean * mean / variance;
    // With so large a shape the distribution is almost normal, and the exact inverse is slow.
    if (shape > 1e6) return mean + std::copysign(1.96, probability - 0.5) * std::sqrt(variance);
    return variance / mean * boost::math::gamma_p_inv(shape, probability, kInDouble);
}

}  // namespace

Interval interval_of_share(std::uint64_t successes, std::uint64_t trials) {
    const double hits = real(successes);
    const double misses = real(trials - successes);
    return {successes == 0 ? 0 : boost::math::ibeta_inv(hits, misses + 1, kTail, kInDouble),
            successes == trials ? 1 : boost::math::ibeta_inv(hits + 1, misses, 1 - kTail, kInDouble)};
}

Interval interval_of_sum(double sum, double variance, double weight) {
    return {sum > 0 && variance > 0 ? gamma_quantile(sum, variance, kTail) : sum,
            gamma_quantile(sum + weight, variance + weight * weight, 1 - kTail)};
}

// The mean of the positive values is λ/(1 − e^−λ), which rises with λ and is above it.
double poisson_mean_from_positives(double mean) {
    double low = 0;
    double high = mean;
    for (int step = 0; step < 60; ++step) {
        const double middle = (low + high) / 2;
        (middle / -std::expm1(-middle) < mean ? low : high) = middle;
    }
    return high;
}

}  // namespace spriss
