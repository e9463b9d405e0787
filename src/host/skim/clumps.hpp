#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "host/skim/sightings.hpp"

namespace spriss {

// Looks for a k-mer that fills one stretch of a file and is rare elsewhere, as when amplicon reads were
// appended to other reads. Its count depends on whether a window happens to fall there, so a skim cannot
// estimate it. The design effect is a mean over many k-mers, and does not show a few of these.
class Clumps {
public:
    // A window of the sample.
    void add_window(const WindowSightings& window);
    // Adds a scout (see `place_scouts`). It represents as much of the file as `reads` reads of the sample's
    // windows do.
    void add_scout(const WindowSightings& scout, double reads);

    // `threshold` is the count, in all the windows together, of a k-mer at theta.
    [[nodiscard]] bool any(double threshold) const;

private:
    // The window or scout in which a k-mer weighs most.
    struct Densest {
        WindowSightings::Common kmer{};
        double reads = 0;   // all that were seen there
        double weight = 0;  // of each of those reads; a read in one of the sample's windows weighs 1
    };

    void keep_densest(const WindowSightings& seen, double weight);

    double window_reads_ = 0;
    // Sightings in all windows, indexed by the low 16 bits of the hash. Collisions add too little to matter
    // for a k-mer that is frequent enough to be a clump.
    std::vector<std::uint32_t> counts_ = std::vector<std::uint32_t>(std::size_t{1} << 16);
    std::unordered_map<std::uint64_t, Densest> densest_;
};

}  // namespace spriss
