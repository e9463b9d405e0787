// The main peak is either the homozygous one, or in a very heterozygous genome the heterozygous one. In the
// second case the same two peaks also suit a homozygous genome of twice the size, part of which is
// duplicated. The shape cannot tell those apart, so the choice goes by which genome is the more usual.
#include "host/profile/choose_fit.hpp"

#include <cmath>
#include <numeric>

#include <fmt/format.h>

namespace spriss {
namespace {

// Fits are compared only up to this multiple of the main peak, which covers the first two peaks of both
// interpretations. Beyond it, the fit with the higher coverage would gain by passing repeats off as its
// peaks.
constexpr double kComparedPeaks = 2.5;
// A share of the distinct k-mers. Few genomes have more of them duplicated than this, unless they are
// polyploid.
constexpr double kMostDuplicated = 0.28;

bool stayed_near(const Mixture& mixture, double coverage) {
    return std::abs(std::log(mixture.coverage / coverage)) < 0.3;
}

ChosenFit choose_diploid(std::span<const CountBin> bins, double peak, unsigned k) {
    // Few genomes are more heterozygous than this, so a half-size fit that needs more is not worth a warning.
    constexpr double kMostHeterozygous = 0.08;
    const Mixture usual = fit_mixture(bins, Peaks::diploid, peak / 2);
    const Mixture halved = fit_mixture(bins, Peaks::diploid, peak);
    const double usual_misfit = misfit(bins, usual, kComparedPeaks * peak);
    const double halved_misfit = misfit(bins, halved, kComparedPeaks * peak);
    // Either fit may converge on the other's coverage, which leaves only one interpretation.
    const bool has_both = halved.coverage > 1.5 * usual.coverage;
    if (!has_both && !stayed_near(usual, peak))
        return {Peaks::diploid, usual_misfit <= halved_misfit ? usual : halved};
    const double rate = heterozygosity_of(halved, k);
    const bool can_be_halved = rate < kMostHeterozygous && halved_misfit < 1.5 * usual_misfit + 0.01;
    if (has_both && !can_be_halved) return {Peaks::diploid, usual};
    if (has_both && usual.duplicated < kMostDuplicated) {
        return {Peaks::diploid,
                usual,
                {fmt::format("a genome of half this size, with a heterozygosity of {:.1f}%, fits the "
                             "spectrum about as well. If the "
                             "sample is haploid or inbred, this size is the right one.",
                             100 * rate)}};
    }
    return {Peaks::diploid,
            halved,
            {"the main peak was taken as the heterozygous one. A homozygous genome of twice this size, much "
             "of it "
             "duplicated, fits the spectrum about as well. If the sample is haploid or inbred, give --ploidy "
             "1."}};
}

// The peaks are numbered from 1.
double share_of_peaks(const Mixture& mixture, std::initializer_list<std::size_t> numbers) {
    double kmers = 0;
    for (const std::size_t number : numbers) kmers += mixture.peaks[number - 1];
    return kmers / std::reduce(mixture.peaks.begin(), mixture.peaks.end());
}

// There are two signs of a polyploid: many k-mers at three or four times the coverage, or a first peak below
// the diploid model's, at a half, a third or a quarter of the main peak.
bool looks_polyploid(std::span<const CountBin> bins, double peak, const Mixture& diploid) {
    const Mixture same = fit_mixture(bins, Peaks::free, diploid.coverage);
    if (stayed_near(same, diploid.coverage) && share_of_peaks(same, {3, 4}) > 0.2) return true;
    const double to_beat = misfit(bins, diploid, 1.3 * peak);
    for (const double parts : {2, 3, 4}) {
        const Mixture other = fit_mixture(bins, Peaks::free, peak / parts);
        if (to_beat > 0.02 && other.coverage < 0.8 * diploid.coverage && share_of_peaks(other, {1}) > 0.05 &&
            misfit(bins, other, 1.3 * peak) < to_beat / 3)
            return true;
    }
    return false;
}

}  // namespace

double heterozygosity_of(const Mixture& mixture, unsigned k) {
    return 1 - std::pow(mixture.homozygous, 1.0 / k);
}

ChosenFit choose_fit(std::span<const CountBin> bins, double peak, unsigned ploidy, unsigned k) {
    ChosenFit chosen = choose_diploid(bins, peak, k);
    const Mixture diploid = chosen.mixture;
    if (ploidy == 1) {
        chosen = {Peaks::haploid, fit_mixture(bins, Peaks::haploid, peak)};
        const double gain = misfit(bins, chosen.mixture, kComparedPeaks * peak) -
                            misfit(bins, diploid, kComparedPeaks * peak);
        if (chosen.mixture.duplicated > kMostDuplicated ||
            (diploid.coverage < 0.7 * peak && diploid.homozygous < 0.95 && gain > 0.02)) {
            chosen.warnings.emplace_back(
                "the spectrum has two peaks, as that of a heterozygous diploid or of two strains does. If it "
                "is one, leave out --ploidy 1.");
        }
    }
    chosen.looks_polyploid = looks_polyploid(bins, peak, diploid);
    return chosen;
}

}  // namespace spriss
