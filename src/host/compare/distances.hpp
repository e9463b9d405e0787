#pragma once

#include <span>

#include "host/results/result_data.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// The rows of `data` whose stored count is at least `least`.
struct FrequentSet {
    ResultData data;
    std::uint64_t least = 0;
};

// Host memory that `measure_distances` needs, on one thread.
std::uint64_t merge_bytes(std::size_t datasets);

// One merge of all the sets. It fills the matrices and each summary's `reported`, and writes the rows of
// `table` if there is one.
void measure_distances(std::span<const FrequentSet> sets, Workspace& workspace, OutputFile* table,
                       Comparison& comparison);

}  // namespace spriss
