#pragma once

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Engine::tally on the CPU.
std::vector<std::uint64_t> tally_on_cpu(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                        std::uint32_t bags, Workspace& workspace);

}  // namespace spriss
