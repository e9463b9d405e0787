// Why a comparison may not mean what it seems to.
#pragma once

#include <span>

#include "host/compare/distances.hpp"
#include "host/system/warnings.hpp"

namespace spriss {

// Adds them to the comparison's warnings.
void add_comparison_warnings(std::span<const FrequentSet> sets, bool has_threshold, const Workers& workers,
                             Comparison& comparison);

// Its warnings, without advice to use the distance that is shown.
Warnings warnings_for(const Comparison& comparison, Distance shown);

// A warning if datasets of one file each seem to be the two halves of paired reads. Before they are
// counted, `summaries` is empty.
Warnings warn_of_mates(const std::vector<Dataset>& datasets, const std::vector<Summary>& summaries,
                       const Options& options, const Workspace& workspace);

}  // namespace spriss
