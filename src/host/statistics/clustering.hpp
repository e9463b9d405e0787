#pragma once

#include <cstddef>
#include <vector>

#include "spriss/compare.hpp"

namespace spriss {

// As in SciPy's linkage: datasets are nodes 0 to n − 1, and merge i makes node n + i.
struct Merge {
    std::size_t left;
    std::size_t right;
    double distance;
};

// Each step merges the closest two clusters, and of several such pairs the first in the matrix.
std::vector<Merge> average_linkage(Matrix distances);

}  // namespace spriss
