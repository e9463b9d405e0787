#include "host/pipeline/engines.hpp"

#include <charconv>

#include <fmt/core.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/pipeline/self_test.hpp"
#include "kernels/cuda_engine.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// About what a CPU thread counts in the half second that starting a GPU is commonly said to take.
constexpr std::uint64_t kWorthGpuPerThread = 50'000'000;
constexpr std::string_view kNeedsMemory = "the CUDA driver needs --memory 1G or more";

int gpu_index(std::string_view device) {
    constexpr std::string_view kPrefix = "cuda:";
    if (device == "cuda") return 0;
    if (device.starts_with(kPrefix)) {
        int index = 0;
        const auto [end, error] = std::from_chars(device.begin() + kPrefix.size(), device.end(), index);
        if (error == std::errc() && end == device.end() && index >= 0) return index;
    }
    throw UsageError(fmt::format("--device {} is not one of auto, cpu, cuda and cuda:N", device));
}

}  // namespace

Engines::Engines(const std::string& device, Workspace& workspace)
    : workspace_(workspace), automatic_(device == "auto"), cpu_(make_cpu_engine(workspace)) {
    if (automatic_ || device == "cpu") return;
    const int index = gpu_index(device);
    if (!workspace.budget.fits_cuda) throw Error(std::string(kNeedsMemory));
    start_gpu(index);
}

void Engines::start_gpu(int index) {
    std::unique_ptr<Engine> gpu = make_cuda_engine(index);
    self_test(*gpu, *cpu_, workspace_);
    gpu_ = std::move(gpu);
}

std::optional<std::string> Engines::try_gpu(std::uint64_t kmers) {
    if (gpu_) return std::nullopt;
    if (kmers < kWorthGpuPerThread * workspace_.budget.threads)
        return "too little work to be worth starting a GPU";
    if (!workspace_.budget.fits_cuda) return std::string(kNeedsMemory);
    if (gpu_failure_) return gpu_failure_;
    for (int index = 0, count = 1; index < count; ++index) {
        try {
            count = cuda_device_count();  // NOLINT(*.DeadStores): read if the next line throws
            start_gpu(index);
            return std::nullopt;
        } catch (const Cancelled&) {
            throw;
        } catch (const Error& error) {
            gpu_failure_ = error.what();
        }
    }
    return gpu_failure_;
}

Engine& Engines::pick(std::uint64_t kmers, Summary& summary) {
    summary.device_reason =
        automatic_ ? try_gpu(kmers).value_or("the GPU passed its self-test") : "chosen with --device";
    Engine& engine = gpu_ ? *gpu_ : *cpu_;
    summary.device = engine.name();
    return engine;
}

}  // namespace spriss
