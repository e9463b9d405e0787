#include "host/skim/clumps.hpp"

#include <algorithm>
#include <cmath>

#include "host/system/memory.hpp"

namespace spriss {

void Clumps::add_window(const WindowSightings& window) {
    window_reads_ += real(window.reads);
    for (const Sighting& one : window.anchored) ++counts_[static_cast<std::uint16_t>(one.hash)];
    for (const Sighting& one : window.firsts) ++counts_[static_cast<std::uint16_t>(one.hash)];
    keep_densest(window, 1);
}

void Clumps::add_scout(const WindowSightings& scout, double reads) {
    keep_densest(scout, reads / std::max(1.0, real(scout.reads)));
}

void Clumps::keep_densest(const WindowSightings& seen, double weight) {
    constexpr std::size_t kMostKmers = 1 << 15;
    for (const WindowSightings::Common& kmer : seen.common) {
        if (densest_.size() == kMostKmers && !densest_.contains(kmer.hash)) continue;
        Densest& kept = densest_[kmer.hash];
        if (weight * real(kmer.count) > kept.weight * real(kept.kmer.count))
            kept = {kmer, real(seen.reads), weight};
    }
}

bool Clumps::any(double threshold) const {
    return std::ranges::any_of(densest_, [&](const auto& entry) {
        const auto& [kmer, reads, weight] = entry.second;
        const double count = counts_[static_cast<std::uint16_t>(kmer.hash)];
        const double expected = count * reads / window_reads_;
        // A clump needs four times the expected number of reads with the k-mer, plus kCommonReads. Chance
        // gives that many less than once in a billion times.
        const double in_read = real(kmer.count) / real(kmer.reads);
        if (real(kmer.reads) < 4 * expected / in_read + WindowSightings::kCommonReads) return false;
        // It matters if this one place could move the count by three standard errors, and by a tenth.
        const double excess = weight * (real(kmer.count) - expected);
        return excess > std::max(3 * std::sqrt(in_read * std::max(count, threshold)), count / 10);
    });
}

}  // namespace spriss
