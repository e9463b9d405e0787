// The small tables that the program writes beside the matrices.
#pragma once

#include <string>

#include "spriss/compare.hpp"

namespace spriss {

std::string coordinates_table(const Comparison& comparison, const std::vector<PrincipalAxis>& axes);
std::string eigenvalues_table(const std::vector<PrincipalAxis>& axes);
std::string permanova_table(const Comparison& comparison);

}  // namespace spriss
