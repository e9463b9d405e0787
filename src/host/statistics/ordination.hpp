#pragma once

#include <cstddef>

#include "spriss/compare.hpp"

namespace spriss {

// Principal coordinates: the leading eigenvectors of the doubly centred matrix of −d²/2. Axes whose
// eigenvalue is not positive are left out.
std::vector<PrincipalAxis> classical_scaling(const Matrix& distances, std::size_t most_axes);

}  // namespace spriss
