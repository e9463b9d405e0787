// From walks to named sequences.
#pragma once

#include "host/contigs/known.hpp"
#include "host/results/result_data.hpp"

namespace spriss {

struct AssemblyRules {
    bool keeps_errors = false;
    std::uint64_t held = 0;  // what the caller has already taken of the memory
};

// Its memory comes from `workspace`'s tables and scratch.
Assembly assemble_rows(const ResultData& data, const KnownSequences& known, const AssemblyRules& rules,
                       Workspace& workspace);

}  // namespace spriss
