#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "host/formats/table.hpp"
#include "host/formats/table_name.hpp"
#include "host/statistics/clustering.hpp"

namespace spriss {
namespace {

// Quoted only where it must be, since R's ape keeps the quotes.
std::string newick_name(const std::string& dataset) {
    const std::string name = table_name(dataset);
    return name.find_first_of(" ()[]':;,") == std::string::npos ? name : quote(name, '\'');
}

}  // namespace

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
