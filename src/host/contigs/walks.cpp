// A walk begins at the commonest k-mer that is left, and goes both ways along the commonest successors.
#include "host/contigs/walks.hpp"

#include <algorithm>

namespace spriss {
namespace {

// A successor that is at least this many times rarer than the best one is too weak to make a fork.
constexpr std::uint64_t kWeakRatio = 4;

class Walker {
public:
    explicit Walker(const KmerGraph& graph) : graph_(graph), used_(graph.size()) {
        result.steps.reserve(graph.size());
    }

    void walk_from(Step seed) {
        if (used_[seed / 2]) return;
        used_[seed / 2] = true;
        path_.assign(1, seed);
        const bool turns_back = extend();
        if (path_.empty()) return;
        std::ranges::reverse(path_);
        for (Step& step : path_) step = graph_.mirror(step);
        const bool folded = extend() && turns_back;
        if (!path_.empty()) give(0, folded ? Walk::Shape::folded : Walk::Shape::line);
    }

    Walks result;

private:
    // Extends the path as far as it goes. Returns true if it ends by turning back onto its own reverse
    // complement. If it runs into one of its own k-mers, that loop is split off as a circular walk.
    bool extend() {
        while (true) {
            const auto [next, rival] = graph_.successors(path_.back());
            if (next == kNoStep || is_fork(next, rival)) return false;
            if (used_[next / 2]) {
                const auto met = std::ranges::find(path_, next);
                if (met == path_.end()) return turns_back_to(next);
                give(static_cast<std::size_t>(met - path_.begin()), Walk::Shape::circle);
                return false;
            }
            used_[next / 2] = true;
            path_.push_back(next);
        }
    }

    [[nodiscard]] bool turns_back_to(Step next) const {
        const Step last = path_.back();
        if (graph_.mirror(last) != last) return next == graph_.mirror(last);
        return path_.size() > 1 && next == graph_.mirror(path_[path_.size() - 2]);
    }

    // Whether two successors of similar count lead to paths that do not rejoin, as at the end of a repeat.
    // The walk stops there, since taking either could join sequences that are not adjacent in the genome.
    [[nodiscard]] bool is_fork(Step next, Step rival) const {
        if (rival == kNoStep || graph_.count(rival) * kWeakRatio <= graph_.count(next)) return false;
        std::vector<Step> met;
        if (!goes_on(rival, met) || !goes_on(next, met)) return false;
        std::ranges::sort(met);
        return std::ranges::adjacent_find(met) == met.end();
    }

    bool goes_on(Step step, std::vector<Step>& met) const {
        for (std::size_t left = kLongestBubble * graph_.shape().k; left > 0; --left) {
            if (step == kNoStep || used_[step / 2]) return false;
            met.push_back(step);
            step = graph_.successors(step)[0];
        }
        return true;
    }

    // Moves the path from `first` on to the result.
    void give(std::size_t first, Walk::Shape shape) {
        const std::span<const Step> steps = std::span(path_).subspan(first);
        result.walks.push_back({static_cast<std::uint32_t>(result.steps.size()),
                                static_cast<std::uint32_t>(steps.size()), shape});
        result.steps.insert(result.steps.end(), steps.begin(), steps.end());
        path_.resize(first);
    }

    const KmerGraph& graph_;
    std::vector<bool> used_;
    std::vector<Step> path_;
};

}  // namespace

Walks walk_graph(const KmerGraph& graph, Workspace& workspace) {
    constexpr std::uint64_t kLow = 0xffffffff;
    // Sorts the seeds by falling count, which is complemented in the high 32 bits, and then by k-mer.
    std::vector<std::uint64_t> seeds(graph.size());
    for (Step index = 0; index < seeds.size(); ++index) {
        seeds[index] = ~std::min(graph.count(2 * index), kLow) << 32 | index;
    }
    std::ranges::sort(seeds);
    Walker walker(graph);
    for (std::size_t i = 0; i < seeds.size(); ++i) {
        if (i % 1024 == 0) workspace.report("assembling", i, seeds.size());
        walker.walk_from(2 * static_cast<Step>(seeds[i]));
    }
    return std::move(walker.result);
}

}  // namespace spriss
