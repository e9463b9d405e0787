#include "host/statistics/moderated_t.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

#include "host/statistics/in_double.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

// The mean and the variance of the logarithm of a chi-squared variable over its degrees of freedom.
double mean_of_log(double freedom) {
    return boost::math::digamma(freedom / 2, kInDouble) - std::log(freedom / 2);
}
double variance_of_log(double freedom) { return boost::math::trigamma(freedom / 2, kInDouble); }

// The inverse of `variance_of_log`. That function is decreasing, so bisection on a logarithmic scale finds
// it.
double freedom_for(double variance) {
    double low = 1e-8;
    double high = 1e16;
    for (int step = 0; step < 80; ++step) {
        const double middle = std::sqrt(low * high);
        (variance_of_log(middle) > variance ? low : high) = middle;
    }
    return low;
}

double mean_of(std::span<const double> values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / real(values.size());
}

}  // namespace

// The variances are taken to follow a scaled F distribution, which is fitted by the moments of their
// logarithms.
ModeratedT::ModeratedT(std::span<const double> variances, double freedom)
    : freedom_(freedom), total_freedom_(freedom) {
    if (variances.size() < 2) return;
    std::vector<double> values(variances.begin(), variances.end());
    const double median = median_of(values);
    const double floor = 1e-5 * (median > 0 ? median : 1);  // since 0 has no logarithm
    std::ranges::transform(variances, values.begin(), [&](double one) { return std::max(one, floor); });
    const double mean_variance = mean_of(values);

    for (double& value : values) value = std::log(value);
    const double mean = mean_of(values);
    double squares = 0;
    for (const double value : values) squares += (value - mean) * (value - mean);
    const double excess = squares / real(values.size() - 1) - variance_of_log(freedom);
    prior_freedom_ = excess > 0 ? freedom_for(excess) : std::numeric_limits<double>::infinity();
    prior_variance_ =
        excess > 0 ? std::exp(mean - mean_of_log(freedom) + mean_of_log(prior_freedom_)) : mean_variance;
    total_freedom_ = std::min(freedom + prior_freedom_, freedom * real(values.size()));
}

double ModeratedT::p_value(double standardized, double variance) const {
    if (standardized == 0) return 1;
    const double own_weight = freedom_ / (freedom_ + prior_freedom_);
    const double moderated = own_weight * variance + (1 - own_weight) * prior_variance_;
    // Both tails of Student's t are an incomplete beta function. Each form is precise where its argument is
    // small.
    const double signal = standardized * standardized;
    const double noise = total_freedom_ * moderated;
    return signal < noise ? boost::math::ibetac(0.5, total_freedom_ / 2, signal / (signal + noise), kInDouble)
                          : boost::math::ibeta(total_freedom_ / 2, 0.5, noise / (signal + noise), kInDouble);
}

std::vector<double> adjust_for_false_discoveries(std::span<const double> p) {
    std::vector<std::uint32_t> order(p.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::uint32_t index) { return p[index]; });
    std::vector<double> q(p.size());
    double least = 1;
    for (std::size_t rank = p.size(); rank > 0; --rank) {
        const std::uint32_t index = order[rank - 1];
        q[index] = least = std::min(least, real(p.size()) / real(rank) * p[index]);
    }
    return q;
}

double median_of(std::span<double> values) {
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return values.size() % 2 == 1 ? *middle
                                  : std::midpoint(*std::max_element(values.begin(), middle), *middle);
}

}  // namespace spriss
