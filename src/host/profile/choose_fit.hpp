// Step 3 of a profile: which of the spectrum's peaks is the homozygous one. A wrong choice halves or doubles
// the size.
#pragma once

#include "host/profile/mixture.hpp"

namespace spriss {

struct ChosenFit {
    Peaks kind = Peaks::diploid;
    Mixture mixture;
    Warnings warnings;  // that another reading of the peaks is possible
    bool looks_polyploid = false;
};

// `peak` is the main one.
ChosenFit choose_fit(std::span<const CountBin> bins, double peak, unsigned ploidy, unsigned k);

// The share of bases that differ between the haplotypes.
double heterozygosity_of(const Mixture& mixture, unsigned k);

}  // namespace spriss
