#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/result.hpp"

namespace spriss {

/// Which k-mers `combine` keeps.
enum class SetOperation : std::uint8_t {
    unite,      ///< The k-mers that are in any input.
    intersect,  ///< The k-mers that are in every input.
    subtract,   ///< The k-mers of the first input that are in no other.
};

/// How `combine` derives a k-mer's count from its counts in the inputs that hold it.
enum class CountRule : std::uint8_t {
    sum,     ///< The sum of those counts.
    min,     ///< The lowest of them.
    max,     ///< The highest of them.
    first,   ///< The count in the first input that holds the k-mer.
    inputs,  ///< The number of inputs that hold the k-mer.
};

/// Returns the name of an operation: "union", "intersect" or "subtract".
[[nodiscard]] std::string_view name(SetOperation operation);

/// Returns the name of a rule: "sum", "min", "max", "first" or "inputs".
[[nodiscard]] std::string_view name(CountRule rule);

/// The options of `combine`.
struct CombineOptions {
    /// The rule for counts. The default is `sum` for `unite`, `min` for `intersect` and `first` for
    /// `subtract`.
    std::optional<CountRule> counts;
    /// Keep only the k-mers whose combined count is at least this.
    std::uint64_t min_count = 1;
    /// Keep only the k-mers whose combined count is at most this.
    std::optional<std::uint64_t> max_count;
    Resources resources;
    /// Whether to fill `Result::histogram`. It covers the combined counts before those two bounds are
    /// applied.
    bool histogram = false;
    /// If this is false, the k-mers of text inputs are taken as written, without being made canonical, and
    /// every other input must have been counted as non-canonical.
    bool canonical = true;
};

/// Applies `operation` to the saved results at the paths `inputs`, and returns the combined result.
///
/// A single input keeps its summary, so this also serves to convert or trim a result. With several inputs, or
/// with `CountRule::inputs`, the size of the dataset is unknown and frequencies are NaN. The exception is a
/// union that sums complete, exact counts of datasets.
///
/// Throws `Error` if the inputs differ in k, in strandedness, or in the `min_quality` or
/// `compress_homopolymers` that they were counted with. Throws `UsageError` if `inputs` is empty, if
/// `max_count` is below `min_count`, or if `canonical` is false and an input is canonical.
[[nodiscard]] Result combine(SetOperation operation, const std::vector<std::string>& inputs,
                             const CombineOptions& options = {});

}  // namespace spriss
