// Times both engines on a part of the real work. Each throws EngineFault if their answers differ.
#pragma once

#include <functional>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"
#include "spriss/summary.hpp"

namespace spriss {

struct TrialGround {
    Engine& cpu;
    int gpu;
    std::uint64_t gpu_bytes;  // that the whole work would have
    Workspace& workspace;
    std::function<double()> clock;  // in seconds
};

Trial try_count(const TrialGround& ground, PackedReads& reads, KmerShape shape, const Selection& selection,
                bool histogram);

Trial try_tally(const TrialGround& ground, PackedReads& reads, KmerShape shape, const KmerList& candidates);

}  // namespace spriss
