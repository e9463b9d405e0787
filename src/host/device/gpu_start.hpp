#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

struct Gpu {
    int index = 0;
    std::string name;
};

using GpuTest = std::function<void(int device, unsigned k, Workspace&)>;

// Starts the driver and tests a GPU at one k, on a thread of its own, since that can take seconds.
class GpuStart {
public:
    struct Outcome {
        std::optional<Gpu> gpu;
        std::vector<EngineFault> faults;  // of the GPUs that were tried before it, or of the driver
    };

    // With no index, GPUs are tried from the one with most free memory down.
    GpuStart(std::optional<int> index, unsigned k, const GpuTest& test);
    GpuStart(const GpuStart&) = delete;
    GpuStart& operator=(const GpuStart&) = delete;
    ~GpuStart() { *abandoned_ = true; }

    // Waits up to `seconds` for the outcome, and returns null if it is not ready by then.
    [[nodiscard]] const Outcome* wait(double seconds, const Workspace& cancellable) const;

private:
    std::shared_ptr<std::atomic<bool>> abandoned_ = std::make_shared<std::atomic<bool>>(false);
    std::shared_future<Outcome> outcome_;
};

}  // namespace spriss
