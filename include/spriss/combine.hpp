#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/result.hpp"

namespace spriss {

enum class SetOperation : std::uint8_t {
    unite,      ///< the k-mers of any input
    intersect,  ///< those of every input
    subtract,   ///< those of the first input that are in no other
};

/// What a k-mer's count is, of those in the inputs that hold it.
enum class CountRule : std::uint8_t {
    sum,
    min,
    max,
    first,
    inputs,  ///< the number of those inputs
};

[[nodiscard]] std::string_view name(SetOperation operation);
[[nodiscard]] std::string_view name(CountRule rule);

struct CombineOptions {
    std::optional<CountRule> counts;  ///< by default the sum to unite, and the least to intersect
    std::uint64_t min_count = 1;      ///< both bounds apply to the combined count
    std::optional<std::uint64_t> max_count;
    Resources resources;
    bool histogram = false;  ///< fill `Result::histogram`, from the combined counts before the bounds apply
    bool canonical =
        true;  ///< if not, the k-mers of text are taken as they stand, and other inputs must be so
};

/// Merges any files that `read_result` takes. One input keeps its summary. Several leave the size of the
/// dataset unknown, unless whole datasets are summed.
[[nodiscard]] Result combine(SetOperation operation, const std::vector<std::string>& inputs,
                             const CombineOptions& options = {});

}  // namespace spriss
