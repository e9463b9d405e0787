// Fits peaks at multiples of a coverage to a spectrum. The diploid model is that of GenomeScope 2
// (Ranallo-Benavidez, Jaron and Schatz, 2020). As there, each count is weighed by the positions that it
// holds.
#pragma once

#include <span>
#include <vector>

#include "host/profile/peaks.hpp"

namespace spriss {

enum class Peaks : std::uint8_t {
    haploid,  // two: of what is in the genome once, and twice
    diploid,  // four, whose sizes follow from the heterozygosity and the duplicated share
    free,     // four of any size
};

struct Mixture {
    // The distinct k-mers that are expected at a count.
    [[nodiscard]] double density(double count) const;

    double coverage = 0;
    double overdispersion = 0;
    std::array<double, 4> peaks{};  // the distinct k-mers of each

    // A fit of `Peaks::free` does not set these three.
    double homozygous = 1;  // the chance that a k-mer is the same in both haplotypes
    double duplicated = 0;  // of the haploid genome's distinct k-mers, those that it has twice
    double kmers = 0;       // those distinct k-mers

    std::vector<double> parameters;  // as the solver has them
};

// It starts from this coverage, or from an earlier fit of the same kind.
Mixture fit_mixture(std::span<const CountBin> bins, Peaks kind, double coverage);
Mixture refit_mixture(std::span<const CountBin> bins, Peaks kind, const Mixture& start);

// The area between the spectrum and the mixture up to a count, as a share of the spectrum's.
double misfit(std::span<const CountBin> bins, const Mixture& mixture, double end);

}  // namespace spriss
