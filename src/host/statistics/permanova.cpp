#include "host/statistics/permanova.hpp"

#include <algorithm>
#include <atomic>

#include "host/kmers/philox.hpp"

namespace spriss {
namespace {

// Over the groups: the sum of the squared distances between a group's members, divided by their number.
double squares_within(const Matrix& distances, std::span<const std::size_t> groups) {
    std::vector<std::vector<std::size_t>> members(std::ranges::max(groups) + 1);
    for (std::size_t i = 0; i < groups.size(); ++i) members[groups[i]].push_back(i);
    double total = 0;
    for (const std::span<const std::size_t> group : members) {
        double sum = 0;
        for (std::size_t i = 1; i < group.size(); ++i) {
            const std::vector<double>& row = distances[group[i]];
            for (const std::size_t other : group.first(i)) sum += row[other] * row[other];
        }
        total += sum / real(group.size());
    }
    return total;
}

// Each shuffle follows from the seed and its number, so threads may take them in any order.
std::vector<std::size_t> shuffled(std::span<const std::size_t> groups, std::uint64_t number,
                                  std::uint64_t seed) {
    std::vector<std::size_t> labels(groups.begin(), groups.end());
    for (std::size_t left = labels.size(); left > 1; --left)
        std::swap(labels[left - 1], labels[HostPhilox::generate({left, number}, seed).low % left]);
    return labels;
}

}  // namespace

Permanova permanova_of(const Matrix& distances, std::span<const std::size_t> groups,
                       std::uint64_t permutations, std::uint64_t seed, const Workspace& workspace) {
    const double total = squares_within(distances, std::vector<std::size_t>(groups.size()));
    const double within = squares_within(distances, groups);
    // F falls as the sum within groups rises. A shuffle that ties counts as extreme, despite rounding.
    const double as_extreme = within + 1e-11 * total;
    std::atomic<std::uint64_t> extremes = 0;
    workspace.workers.for_each(permutations, [&](std::size_t number) {
        workspace.check_cancelled();
        if (squares_within(distances, shuffled(groups, number, seed)) <= as_extreme) ++extremes;
    });
    const std::size_t group_count = std::ranges::max(groups) + 1;
    const double between = std::max(0.0, total - within);
    return {.f = between / real(group_count - 1) / (within / real(groups.size() - group_count)),
            .r_squared = between / total,
            .p = real(extremes + 1) / real(permutations + 1),
            .permutations = permutations};
}

}  // namespace spriss
