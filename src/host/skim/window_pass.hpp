#pragma once

#include "host/reads/scan.hpp"
#include "host/skim/design_effect.hpp"
#include "host/skim/window_draws.hpp"

namespace spriss {

struct WindowTotals {
    ScanTotals pool;  // of the windows alone, whose units are numbered as if nothing lay between them
    std::vector<std::uint32_t> reads;  // by window
    std::vector<std::uint32_t> kmers;
};

// One pass over drawn windows, in parallel and in file order.
struct WindowPass {
    std::span<const Input> inputs;
    std::span<const FileLayout> layouts;
    const WindowDraws& draws;
    Workspace& workspace;
    std::uint64_t& bytes_read;  // it grows also if the pass fails

    // Throws CannotSkim for the first window that fails. `design_effect` may be null.
    WindowTotals run(const ScanSettings& settings, DesignEffect* design_effect,
                     const BlockConsumer& consume) const;
};

}  // namespace spriss
