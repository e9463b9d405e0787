// Cuts a graph into walks, so that each k-mer is in one.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/contigs/kmer_graph.hpp"

namespace spriss {

// The longest bubble, in multiples of k. One error or variant makes k new k-mers, and a few close together
// make more.
constexpr std::size_t kLongestBubble = 4;

struct Walk {
    enum class Shape : std::uint8_t {
        line,
        circle,
        folded,  // a circle that is its own reverse complement, as (AT)n is: the steps are half of it
    };

    std::uint32_t first = 0;  // in `Walks::steps`
    std::uint32_t size = 0;
    Shape shape = Shape::line;
    bool is_error = false;
};

struct Walks {
    // For each k-mer: a seed, a step, a place in a path whose vector may have doubled, and at worst a walk of
    // its own.
    static constexpr std::uint64_t kBytesPerKmer = 8 + 4 + 8 + sizeof(Walk);

    [[nodiscard]] std::span<const Step> of(const Walk& walk) const {
        return std::span(steps).subspan(walk.first, walk.size);
    }

    std::vector<Step> steps;
    std::vector<Walk> walks;
};

Walks walk_graph(const KmerGraph& graph, Workspace& workspace);

}  // namespace spriss
