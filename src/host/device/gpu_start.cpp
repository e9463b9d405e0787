#include "host/device/gpu_start.hpp"

#include <algorithm>

#include "kernels/cuda_engine.hpp"

namespace spriss {
namespace {

GpuStart::Outcome find_gpu(std::optional<int> index, unsigned k, const GpuTest& test,
                           const std::shared_ptr<std::atomic<bool>>& cancel) {
    // The run's own threads are busy reading. The little memory that this takes is part of
    // Budget::kCudaContext.
    Workspace workspace({.device = "cpu", .threads = 1, .memory = 256 * kMiB, .cancel = cancel});
    GpuStart::Outcome outcome;
    const auto attempt = [&](const auto& body) {
        try {
            workspace.check_cancelled();
            body();
        } catch (const EngineFault& fault) {
            outcome.faults.push_back(fault);
        }
    };
    std::vector<int> devices;
    attempt([&] { devices = index ? std::vector{*index} : cuda_devices_by_free_memory(workspace); });
    for (const int device : devices) {
        attempt([&] {
            test(device, k, workspace);
            outcome.gpu = {device, cuda_device_name(device)};
        });
        if (outcome.gpu) break;
    }
    return outcome;
}

}  // namespace

GpuStart::GpuStart(std::optional<int> index, unsigned k, const GpuTest& test)
    : outcome_(std::async(std::launch::async, find_gpu, index, k, test, abandoned_)) {}

const GpuStart::Outcome* GpuStart::wait(double seconds, const Workspace& cancellable) const {
    constexpr double kStep = 0.05;
    while (outcome_.wait_for(std::chrono::duration<double>(std::min(seconds, kStep))) !=
           std::future_status::ready) {
        cancellable.check_cancelled();
        seconds -= kStep;
        if (seconds <= 0) return nullptr;
    }
    return &outcome_.get();
}

}  // namespace spriss
