// Times both engines on a part of the real work. Each throws EngineFault if their answers differ.
#pragma once

#include <functional>

#include "host/device/gpu_start.hpp"
#include "spriss/summary.hpp"

namespace spriss {

struct TrialGround {
    Engine& cpu;
    const Gpu& gpu;
    Workspace& workspace;
    std::function<double()> clock;  // in seconds
};

Trial try_count(const TrialGround& ground, PackedReads& reads, KmerShape shape, const Selection& selection,
                bool histogram);

Trial try_tally(const TrialGround& ground, PackedReads& reads, KmerShape shape, const KmerList& candidates);

}  // namespace spriss
