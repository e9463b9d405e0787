#include "host/compare/clustering.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include "host/formats/table.hpp"
#include "host/formats/table_name.hpp"

namespace spriss {
namespace {

// Quoted only where it must be, since R's ape keeps the quotes.
std::string newick_name(const std::string& dataset) {
    const std::string name = table_name(dataset);
    return name.find_first_of(" ()[]':;,") == std::string::npos ? name : quote(name, '\'');
}

}  // namespace

std::vector<Merge> average_linkage(Matrix distances) {
    const std::size_t size = distances.size();
    std::vector<std::size_t> live(size);  // rows that still stand for a cluster
    std::iota(live.begin(), live.end(), 0);
    std::vector<std::size_t> nodes = live;
    std::vector<double> members(size, 1);
    std::vector<Merge> merges;
    while (live.size() > 1) {
        std::size_t kept = live[0];
        std::size_t gone = live[1];
        for (auto row = live.begin(); row != live.end(); ++row) {
            for (auto column = row + 1; column != live.end(); ++column) {
                if (distances[*row][*column] < distances[kept][gone])
                    std::tie(kept, gone) = std::pair(*row, *column);
            }
        }
        merges.push_back(
            {std::min(nodes[kept], nodes[gone]), std::max(nodes[kept], nodes[gone]), distances[kept][gone]});
        std::erase(live, gone);
        for (const std::size_t other : live) {
            distances[kept][other] = distances[other][kept] =
                (members[kept] * distances[kept][other] + members[gone] * distances[gone][other]) /
                (members[kept] + members[gone]);
        }
        members[kept] += members[gone];
        nodes[kept] = size + merges.size() - 1;
    }
    return merges;
}

// A node stands at half its merge distance, so the path between two tips is their distance in the clustering.
std::string to_newick(const Comparison& comparison, Distance distance) {
    std::vector<std::pair<std::string, double>> nodes;
    nodes.reserve(2 * comparison.datasets.size());
    for (const Dataset& dataset : comparison.datasets) nodes.emplace_back(newick_name(dataset.name), 0);
    for (const Merge& merge : average_linkage(comparison.matrix(distance))) {
        const double height = merge.distance / 2;
        const auto branch = [&](std::size_t node) {
            return fmt::format("{}:{:.10f}", std::exchange(nodes[node].first, {}),
                               std::max(0.0, height - nodes[node].second));
        };
        nodes.emplace_back(fmt::format("({},{})", branch(merge.left), branch(merge.right)), height);
    }
    return (nodes.empty() ? "" : nodes.back().first) + ";\n";
}

}  // namespace spriss
