#pragma once

#include "host/reads/scan.hpp"
#include "host/skim/sightings.hpp"
#include "host/skim/window_draws.hpp"

namespace spriss {

struct WindowTotals {
    ScanTotals pool;  // of the windows alone, whose units are numbered as if nothing lay between them
    std::vector<std::uint32_t> reads;  // by window
    std::vector<std::uint32_t> kmers;
};

// Takes what was sighted in each window, in the order of the windows.
using SightingsConsumer = std::function<void(const WindowSightings&)>;

// One pass over windows, in parallel and in file order.
struct WindowPass {
    std::span<const Input> inputs;
    std::span<const FileLayout> layouts;
    std::span<const WindowPlace> places;
    std::uint64_t seed;
    Workspace& workspace;
    std::uint64_t& bytes_read;  // it grows also if the pass fails

    // Throws CannotSkim for the first window that fails. `sighted` may be empty.
    WindowTotals run(const ScanSettings& settings, const SightingsConsumer& sighted,
                     const BlockConsumer& consume) const;
};

}  // namespace spriss
