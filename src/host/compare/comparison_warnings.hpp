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

}  // namespace spriss
