#pragma once

#include <vector>

#include "host/kmers/engine.hpp"
#include "spriss/assemble.hpp"

namespace spriss {

// Where a few k-mers in a row are missing, as they are near a threshold, the contigs on both sides still
// share bases. This joins two ends that share 20 or more, if neither could be joined to any other. Only the
// sequences and the known names of the joined contigs are kept.
void close_gaps(std::vector<Contig>& contigs, KmerShape shape);

}  // namespace spriss
