#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/skim/sightings.hpp"

namespace spriss {

// Measures the design effect of a skim: how much more its counts vary than those of a sample of single reads,
// because the reads of a window are alike. It watches a share of the anchored k-mers.
class DesignEffect {
public:
    explicit DesignEffect(double expected_kmers);

    // In the order of the windows.
    void add(const WindowSightings& window);

    // By how much the counts of common k-mers vary more than those from independent reads would: 0 if they do
    // not, and 1 if each read came twice. `threshold` is the count here of a k-mer at theta.
    [[nodiscard]] double excess(double threshold, std::span<const std::uint32_t> kmers_by_window) const;

private:
    std::uint64_t first_ceiling_;
    std::uint64_t ceiling_;  // of the hashes that are kept; it falls if they grow too many
    std::vector<Sighting> sightings_;
};

}  // namespace spriss
