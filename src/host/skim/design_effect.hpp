#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/read_block.hpp"

namespace spriss {

// Measures the design effect of a skim: how much more its counts vary than those of a sample of single reads,
// because the reads of a window are alike. It watches a share of the k-mers, chosen by their content, and
// takes only their first bases: an even number, and at most 32.
class DesignEffect {
public:
    struct Sighting {
        std::uint64_t hash;
        std::uint32_t window;
        std::uint32_t read;

        auto operator<=>(const Sighting&) const = default;
    };
    struct Found {
        std::vector<Sighting> sightings;
        PackedBatch batch;
    };

    DesignEffect(unsigned k, double expected_kmers, std::uint64_t seed);

    // From any thread.
    void look(const ReadBlock& block, std::uint64_t window, Found& found) const;
    // In the order of the windows.
    void add(const Found& found);

    // By how much the counts of common k-mers vary more than those from independent reads would: 0 if they do
    // not, and 1 if each read came twice. `threshold` is the count here of a k-mer at theta. Call it once.
    double excess(double threshold, std::span<const std::uint32_t> kmers_by_window);

private:
    void drop_rarer_than(double count);

    unsigned k_;
    std::uint64_t salt_;
    std::uint64_t first_ceiling_;
    std::uint64_t ceiling_;  // of the hashes that are kept; it falls if they grow too many
    std::vector<Sighting> sightings_;
};

}  // namespace spriss
