#pragma once

#include <cstdint>
#include <vector>

#include "host/kmers/engine.hpp"

namespace spriss {

// What one thread has seen of a histogram. The usual counts go to an array, and the rare large ones to a map.
class HistogramPart {
public:
    // The count is not 0.
    void add(std::uint64_t count) { ++(count <= small_.size() ? small_[count - 1] : large_[count]); }

    void add_to(Histogram& whole) const {
        for (std::size_t i = 0; i < small_.size(); ++i) {
            if (small_[i] != 0) whole[i + 1] += small_[i];
        }
        for (const auto& [count, kmers] : large_) whole[count] += kmers;
    }

private:
    std::vector<std::uint64_t> small_ = std::vector<std::uint64_t>(detail::kHistogramRows);
    Histogram large_;
};

}  // namespace spriss
