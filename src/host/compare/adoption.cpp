#include "host/compare/adoption.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace spriss {

std::vector<std::string> adopt_saved(std::span<const std::optional<Summary>> saved, Options& options) {
    std::vector<Summary> summaries;
    for (const std::optional<Summary>& one : saved) {
        if (one) summaries.push_back(*one);
    }
    if (summaries.empty()) return {};
    options.k = options.k.value_or(summaries[0].k);
    if (summaries.size() == saved.size()) {
        if (std::ranges::none_of(summaries, &Summary::canonical)) options.canonical = false;
        if (std::ranges::all_of(summaries, &Summary::drop_low_complexity)) options.drop_low_complexity = true;
    }
    if (options.theta || options.min_count || options.fraction) return {};
    constexpr std::string_view kNote = "No threshold was given, so that of the saved results is used";
    const auto [lowest, highest] = std::ranges::minmax(summaries, {}, &Summary::theta);
    if (lowest.theta == highest.theta && highest.theta > 0 && highest.theta <= 1) {
        options.theta = highest.theta;
        return {fmt::format("{}: --theta {}.", kNote, highest.theta)};
    }
    const std::uint64_t count = highest.min_count;
    if (std::ranges::any_of(summaries, [&](const Summary& one) { return one.min_count != count; })) return {};
    options.min_count = count;
    return {fmt::format("{}: --min-count {}.", kNote, count)};
}

}  // namespace spriss
