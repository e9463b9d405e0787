#pragma once

#include <memory>
#include <optional>
#include <string>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"
#include "spriss/summary.hpp"

namespace spriss {

// The one place that chooses between the CPU and a GPU.
class Engines {
public:
    // A GPU that is asked for by name is started here, so that its failure comes before any reading.
    Engines(const std::string& device, Workspace& workspace);

    // For work on about `kmers` positions. Records the choice and its reason in the summary.
    Engine& pick(std::uint64_t kmers, Summary& summary);

private:
    void start_gpu(int index);
    // The reason for using the CPU, or nothing if a GPU is now ready.
    std::optional<std::string> try_gpu(std::uint64_t kmers);

    Workspace& workspace_;
    bool automatic_;
    std::unique_ptr<Engine> cpu_;
    std::unique_ptr<Engine> gpu_;
    std::optional<std::string> gpu_failure_;
};

}  // namespace spriss
