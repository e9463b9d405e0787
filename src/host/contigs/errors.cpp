// A count threshold breaks up the tips and bubbles that errors make, so the shape of the graph cannot show
// them. Instead, a short linear walk is taken as an error if it is nearly identical to a far deeper sequence.
#include "host/contigs/errors.hpp"

#include <algorithm>
#include <cmath>

namespace spriss {
namespace {

// The least depth of a true sequence whose errors could give a k-mer this count. It assumes that one
// particular misreading of a base happens up to once in 40 reads, as at the worst sites, and that the count
// may be three standard deviations above its mean. The depth is at least 4 times the count, since more than a
// quarter of the reads indicates a real variant.
std::uint64_t depth_to_explain(double count) {
    constexpr double kWorstErrorRate = 0.025;
    const double root_of_mean = std::sqrt(count + 1.25) - 1.5;  // from count = mean + 3·√mean + 1
    return static_cast<std::uint64_t>(
        std::ceil(std::max(4 * count, root_of_mean * root_of_mean / kWorstErrorRate)));
}

double mean_count(const KmerGraph& graph, std::span<const Step> steps) {
    double sum = 0;
    for (const Step step : steps) sum += real(graph.count(step));
    return sum / real(steps.size());
}

// Cuts the walk into parts of up to 2k k-mers. Returns whether the middle k-mer of every part is a single
// edit from a k-mer that `is_source` accepts.
bool is_copy_of(const KmerGraph& graph, std::span<const Step> steps, const KmerGraph::StepTest& is_source) {
    const std::size_t parts = divide_up(steps.size(), 2 * graph.shape().k);
    for (std::size_t part = 0; part < parts; ++part) {
        if (!graph.is_one_edit_from(steps[(2 * part + 1) * steps.size() / (2 * parts)], is_source))
            return false;
    }
    return true;
}

// `judge` is given each short line that is not yet marked, with its mean count.
template <class Judge>
void mark_where(const KmerGraph& graph, Walks& walks, const Workspace& workspace, Judge judge) {
    constexpr std::size_t kTaskWalks = 256;
    workspace.workers.for_each(divide_up(walks.walks.size(), kTaskWalks), [&](std::size_t task) {
        workspace.check_cancelled();
        const std::span<Walk> rest = std::span(walks.walks).subspan(task * kTaskWalks);
        for (Walk& walk : rest.first(std::min(kTaskWalks, rest.size()))) {
            if (walk.is_error || walk.shape != Walk::Shape::line ||
                walk.size > kLongestBubble * graph.shape().k)
                continue;
            walk.is_error = judge(walks.of(walk), mean_count(graph, walks.of(walk)));
        }
    });
}

}  // namespace

void mark_errors(const KmerGraph& graph, Walks& walks, const Workspace& workspace) {
    std::uint64_t top = 0;
    for (const Step step : walks.steps) top = std::max(top, graph.count(step));
    mark_where(graph, walks, workspace, [&](std::span<const Step> steps, double count) {
        const std::uint64_t least = depth_to_explain(count);
        return least <= top &&
               is_copy_of(graph, steps, [&](Step other) { return graph.count(other) >= least; });
    });

    // A second pass finds k-mers with two errors. Such a k-mer is one edit from a k-mer with one error, which
    // need not be much deeper than it.
    std::vector<bool> is_error(graph.size());
    std::uint64_t top_error = 0;
    for (const Walk& walk : walks.walks) {
        for (const Step step : walk.is_error ? walks.of(walk) : std::span<const Step>()) {
            is_error[step / 2] = true;
            top_error = std::max(top_error, graph.count(step));
        }
    }
    mark_where(graph, walks, workspace, [&](std::span<const Step> steps, double count) {
        const std::uint64_t least = depth_to_explain(count);
        return count <= real(top_error) && is_copy_of(graph, steps, [&](Step other) {
                   return graph.count(other) >= least ||
                          (is_error[other / 2] && real(graph.count(other)) >= std::floor(count));
               });
    });
}

}  // namespace spriss
