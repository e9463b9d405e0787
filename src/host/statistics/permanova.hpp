#pragma once

#include <span>

#include "host/system/workspace.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// Anderson's test of whether datasets are closer within groups than between them. `groups` numbers each
// dataset's group from 0, with no number left out. There must be two groups or more, and more datasets than
// groups.
Permanova permanova_of(const Matrix& distances, std::span<const std::size_t> groups,
                       std::uint64_t permutations, std::uint64_t seed, const Workspace& workspace);

}  // namespace spriss
