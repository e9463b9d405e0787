// From the counts of the references' k-mers to their figures.
#pragma once

#include <span>

#include "host/screen/reference_index.hpp"

namespace spriss {

// Up to this depth, an identity is corrected for the k-mers that were missed by chance.
constexpr double kHighestCorrectedDepth = 3;

// The uncertainty that reading only a skim's windows adds to a reference's sum of counts.
struct WindowSpread {
    double variance = 0;
    double read_kmers = 0;  // what one more read would add
};

// `counts` are in reads that have so many k-mer `positions`. `spreads` has an entry for each reference if
// those reads were a skim's, and otherwise none.
std::vector<Finding> findings_of(const ReferenceIndex& index, std::span<const std::uint64_t> counts,
                                 std::uint64_t positions, std::span<const WindowSpread> spreads,
                                 const Workspace& workspace);

}  // namespace spriss
