#include "host/profile/mixture.hpp"

#include <algorithm>
#include <cmath>

#include "host/statistics/curve_fit.hpp"

namespace spriss {
namespace {

constexpr double square(double value) { return value * value; }

// The solver cannot keep parameters within bounds, so they are transformed: sizes are their squares, shares
// are their squared sines or cosines, and the coverage is an exponential. `scale` is about the number of
// k-mers.
Mixture mixture_of(std::span<const double> parameters, Peaks kind, double scale) {
    constexpr double kLeastOverdispersion = 1e-3;
    Mixture mixture{.coverage = std::exp(std::clamp(parameters[0], -2.0, 20.0)),
                    .overdispersion = kLeastOverdispersion + std::min(square(parameters[1]), 1e9)};
    if (kind == Peaks::free) {
        for (std::size_t i = 0; i < mixture.peaks.size(); ++i)
            mixture.peaks[i] = scale * square(parameters[2 + i]);
        return mixture;
    }
    mixture.kmers = scale * square(parameters[2]);
    const double twice = mixture.duplicated = square(std::sin(parameters[3]));
    const double once = 1 - twice;
    mixture.peaks = {once, twice, 0, 0};
    if (kind == Peaks::diploid) {
        const double same = mixture.homozygous = square(std::cos(parameters[4]));
        const double apart = 1 - same;
        mixture.peaks = {2 * apart, once * same + twice * square(apart), 2 * twice * same * apart,
                         twice * square(same)};
    }
    for (double& peak : mixture.peaks) peak *= mixture.kmers;
    return mixture;
}

Mixture fit_from(std::span<const CountBin> bins, Peaks kind, std::vector<double> start) {
    double kmers = 0;
    for (const CountBin& bin : bins) kmers += bin.kmers;
    const double highest = std::ranges::max(bins, {}, &CountBin::weight).weight();
    std::vector<double> parameters = fit_curve(
        std::move(start), bins.size(), [&](std::span<const double> at, std::span<double> residuals) {
            const Mixture mixture = mixture_of(at, kind, kmers);
            for (std::size_t i = 0; i < bins.size(); ++i) {
                const CountBin& bin = bins[i];
                residuals[i] = std::sqrt(real(bin.width)) *
                               (bin.weight() - bin.middle() * mixture.density(bin.middle())) / highest;
            }
        });
    Mixture mixture = mixture_of(parameters, kind, kmers);
    mixture.parameters = std::move(parameters);
    return mixture;
}

}  // namespace

double Mixture::density(double count) const {
    double sum = 0;
    for (std::size_t i = 0; i < peaks.size(); ++i) {
        if (peaks[i] > 0) sum += peaks[i] * negative_binomial(count, real(i + 1) * coverage, overdispersion);
    }
    return sum;
}

// The fit starts with wide peaks, so that they overlap the real ones even if the starting coverage is off.
Mixture fit_mixture(std::span<const CountBin> bins, Peaks kind, double coverage) {
    std::vector<double> start{std::log(coverage), std::sqrt(0.3 + coverage / 200)};
    if (kind == Peaks::free) start.insert(start.end(), 4, 0.5);
    if (kind != Peaks::free) start.insert(start.end(), {0.85, 0.2});
    if (kind == Peaks::diploid) start.push_back(0.6);
    return fit_from(bins, kind, std::move(start));
}

Mixture refit_mixture(std::span<const CountBin> bins, Peaks kind, const Mixture& start) {
    return fit_from(bins, kind, start.parameters);
}

double misfit(std::span<const CountBin> bins, const Mixture& mixture, double end) {
    double between = 0;
    double all = 0;
    for (const CountBin& bin : bins) {
        if (bin.middle() > end) break;
        between += real(bin.width) * std::abs(bin.weight() - bin.middle() * mixture.density(bin.middle()));
        all += real(bin.width) * bin.weight();
    }
    return all > 0 ? between / all : 1;
}

}  // namespace spriss
