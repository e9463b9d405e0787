#include "host/datasets/inherited_options.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/results/result_data.hpp"

namespace spriss {

Inheritance inherit_options(std::span<const std::optional<Summary>> saved, Options& options) {
    std::vector<Summary> summaries;
    for (const std::optional<Summary>& one : saved) {
        if (one && one->k != 0) summaries.push_back(*one);
    }
    if (summaries.empty()) return {};
    options.k = options.k.value_or(summaries[0].k);
    if (summaries.size() == saved.size()) {
        if (std::ranges::none_of(summaries, &Summary::canonical)) options.canonical = false;
        if (std::ranges::all_of(summaries, &Summary::drop_low_complexity)) options.drop_low_complexity = true;
        if (options.min_quality == 0) options.min_quality = summaries[0].min_quality;
        if (summaries[0].compress_homopolymers) options.compress_homopolymers = true;
    }
    if (options.theta || options.min_count || options.fraction) return {};
    constexpr std::string_view kNote = "No threshold was given, so that of the saved results is used";
    const auto [lowest, highest] = std::ranges::minmax(summaries, {}, threshold_theta);
    const double theta = threshold_theta(highest);
    if (threshold_theta(lowest) == theta && theta > 0 && theta <= 1) {
        options.theta = theta;
        return {{fmt::format("{}: --theta {}.", kNote, theta)}};
    }
    const auto [least, most] = std::ranges::minmax(summaries, {}, &Summary::min_count);
    if (least.min_count == most.min_count) {
        options.min_count = most.min_count;
        return {{fmt::format("{}: --min-count {}.", kNote, most.min_count)}};
    }
    constexpr std::string_view kDiffer = "No threshold was given, and those of the saved results differ";
    const std::string as_theta = theta > 0 && theta <= 1 ? fmt::format(" or --theta {}", theta) : "";
    return {{fmt::format("{}, so the default is used: --theta {}.", kDiffer, kDefaultTheta)},
            fmt::format("{}. Give the highest, as --min-count {}{}", kDiffer, most.min_count, as_theta)};
}

}  // namespace spriss
