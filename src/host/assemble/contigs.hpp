// From walks to named sequences.
#pragma once

#include "host/assemble/known.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

// Its memory comes from `workspace`'s tables and scratch.
Assembly assemble_rows(const ResultData& data, const KnownSequences& known, Workspace& workspace);

}  // namespace spriss
