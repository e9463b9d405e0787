// A threshold breaks up the branches that errors make, so a short line is judged by its likeness to a far
// deeper sequence, and not by what it joins.
#include "host/contigs/errors.hpp"

#include <algorithm>
#include <cmath>

namespace spriss {
namespace {

// The least depth at which errors could give a k-mer this count. One base is taken to be misread in one way
// up to one time in 40, as it is at the worst sites, and the count to be up to three standard deviations
// high. At any depth, a quarter of the reads is a variant.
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

// Whether, in the middle of each stretch of 2k k-mers, one is a single edit from a k-mer that `is_source`
// takes.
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

    // A k-mer with two errors is one edit from a k-mer with one, which need not be far deeper.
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
