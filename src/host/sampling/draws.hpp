#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "host/sampling/arrivals.hpp"
#include "host/system/workspace.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// The sample: the mℓ earliest arrivals, cut into bags by their order. It needs only the number of units in
// each file, not the reads. In a skim, the units are those of the windows, and only first arrivals count.
class Draws {
public:
    // Bags are told apart only for the estimator that uses them. Otherwise every draw is in bag 0.
    Draws(const Summary& plan, std::span<const std::uint64_t> units, Workspace& workspace);

    [[nodiscard]] const Arrivals& arrivals() const { return arrivals_; }
    // No unit whose first mark is below this is drawn.
    [[nodiscard]] double floor() const { return bag_ends_.back().mark; }

    // Calls `visit(bag)` for each draw of the unit whose first arrival this is.
    template <class Visit>
    void each(Arrival arrival, Visit visit) const {
        for (; !(bag_ends_.back() < arrival); arrival = arrivals_.after(arrival)) {
            visit(bag_of(arrival));
            if (!replace_) return;
        }
    }

    struct Draw {
        std::uint32_t index;    // in the list of units
        std::uint32_t earlier;  // draws of the same unit
        std::uint64_t bag;
    };
    // The same for many units, and faster, but in no particular order.
    [[nodiscard]] std::vector<Draw> of(std::span<const std::uint64_t> units) const;

private:
    [[nodiscard]] std::uint64_t bag_of(const Arrival& arrival) const {
        return static_cast<std::uint64_t>(std::lower_bound(bag_ends_.begin(), bag_ends_.end() - 1, arrival) -
                                          bag_ends_.begin());
    }

    Arrivals arrivals_;
    bool replace_;
    std::vector<Arrival> bag_ends_;
};

}  // namespace spriss
