// The rows of `combine`.
#pragma once

#include <memory>
#include <span>

#include "host/results/saved_file.hpp"
#include "spriss/combine.hpp"

namespace spriss {

struct MergeRule {
    SetOperation operation = SetOperation::unite;
    CountRule counts = CountRule::sum;
    std::uint64_t min_count = 1;
    std::uint64_t max_count = ~std::uint64_t{0};
    std::size_t carried = 0;  // how many leading inputs are results of earlier merges by this rule

    [[nodiscard]] bool keeps(std::uint64_t count) const { return count >= min_count && count <= max_count; }
    // What its bounds leave out.
    [[nodiscard]] Gaps gaps() const {
        return {.min_count = min_count, .max_count = max_count == MergeRule().max_count ? 0 : max_count};
    }
};

// Counts are those of the whole dataset, in and out. An input that proves not to be sorted is loaded.
// The others have their counts profiled on the way.
// `histogram`, unless it is null, gets the counts before the rule's bounds apply.
std::unique_ptr<RowSpool> merge(std::span<SavedFile> inputs, const MergeRule& rule,
                                Histogram* histogram = nullptr);

}  // namespace spriss
