// Each row remembers its least distance to the right of the diagonal, so a merge need not search the whole
// matrix. After a merge, that value is only a lower bound in some rows, and such a row is searched again only
// when its bound is the least of all. The time is quadratic, except for matrices built to defeat this.
#include "host/statistics/clustering.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>

namespace spriss {
namespace {

class Linkage {
public:
    explicit Linkage(Matrix distances)
        : distances_(std::move(distances)), clusters_(distances_.size()), live_(distances_.size()) {
        std::iota(live_.begin(), live_.end(), 0);
        for (const std::size_t row : live_) clusters_[row].node = row;
    }

    // The new cluster takes the row of the first of the two.
    Merge merge_closest(std::size_t new_node) {
        const auto [kept, gone] = closest_pair();
        Cluster& first = clusters_[kept];
        const Cluster& second = clusters_[gone];
        const Merge merge{std::min(first.node, second.node), std::max(first.node, second.node), first.least};
        std::erase(live_, gone);
        for (const std::size_t row : live_) {
            if (row == kept) continue;
            const double mean = (first.members * between(kept, row) + second.members * between(gone, row)) /
                                (first.members + second.members);
            between(kept, row) = mean;
            Cluster& other = clusters_[row];
            if (other.nearest == kept || other.nearest == gone) other.nearest.reset();
            if (row < kept && mean <= other.least) {
                other.least = mean;
                other.nearest.reset();
            }
        }
        first = {.node = new_node, .members = first.members + second.members};
        return merge;
    }

private:
    struct Cluster {
        std::size_t node = 0;
        double members = 1;
        double least = -std::numeric_limits<double>::infinity();
        std::optional<std::size_t> nearest;  // unknown while `least` is only a bound
    };

    double& between(std::size_t one, std::size_t other) {
        return distances_[std::min(one, other)][std::max(one, other)];
    }

    std::pair<std::size_t, std::size_t> closest_pair() {
        while (true) {
            // The last row has nothing to its right.
            const auto row = std::ranges::min_element(live_.begin(), live_.end() - 1, {},
                                                      [&](std::size_t one) { return clusters_[one].least; });
            Cluster& cluster = clusters_[*row];
            if (cluster.nearest) return {*row, *cluster.nearest};
            const std::vector<double>& distances = distances_[*row];
            const std::size_t nearest = *std::ranges::min_element(
                row + 1, live_.end(), {}, [&](std::size_t column) { return distances[column]; });
            cluster.nearest = nearest;
            cluster.least = distances[nearest];
        }
    }

    Matrix distances_;  // only the upper triangle is used
    std::vector<Cluster> clusters_;
    std::vector<std::size_t> live_;  // the rows that still stand for a cluster
};

}  // namespace

std::vector<Merge> average_linkage(Matrix distances) {
    const std::size_t size = distances.size();
    Linkage linkage(std::move(distances));
    std::vector<Merge> merges;
    while (merges.size() + 1 < size) merges.push_back(linkage.merge_closest(size + merges.size()));
    return merges;
}

}  // namespace spriss
