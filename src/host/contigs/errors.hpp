// Tells the tips and bubbles that sequencing errors make from real variants.
#pragma once

#include "host/contigs/walks.hpp"

namespace spriss {

// Sets each walk's `is_error`.
void mark_errors(const KmerGraph& graph, Walks& walks, const Workspace& workspace);

}  // namespace spriss
