// Step 2 of a profile: the spectrum as a curve, and where its first valley and its main peak lie.
#pragma once

#include <optional>
#include <vector>

#include "host/profile/observed_spectrum.hpp"

namespace spriss {

// Neighbouring counts. High ones are pooled, since each has few k-mers and the peaks are wide there.
struct CountBin {
    [[nodiscard]] double middle() const { return real(first) + real(width - 1) / 2; }
    [[nodiscard]] double density() const { return kmers / real(width); }
    // The positions that each of its counts holds.
    [[nodiscard]] double weight() const { return middle() * density(); }

    std::uint64_t first = 0;
    std::uint64_t width = 0;
    double kmers = 0;
};

// From the lowest count that is known, up to the cap or `end`.
std::vector<CountBin> bins_of(const ObservedSpectrum& spectrum, std::uint64_t end);

struct Landmarks {
    std::uint64_t valley = 0;
    double peak = 0;  // the count above the valley that holds the most positions
};

// Nothing if the number of k-mers only falls with the count.
std::optional<Landmarks> find_landmarks(const ObservedSpectrum& spectrum);

}  // namespace spriss
