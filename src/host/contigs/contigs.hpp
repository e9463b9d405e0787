// From walks to named sequences.
#pragma once

#include "host/contigs/known.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// Its memory comes from `workspace`'s tables and scratch, of which the caller has already taken `held` bytes.
Assembly assemble_rows(const ResultData& data, const KnownSequences& known, Workspace& workspace,
                       std::uint64_t held = 0);

}  // namespace spriss
