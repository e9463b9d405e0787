// What the driver says of itself and of the GPUs.
#include <fstream>
#include <numeric>

#include "kernels/context.cuh"
#include "kernels/cuda_engine.hpp"
#include "kernels/runtime.cuh"

namespace spriss {
namespace {

// 0 if there is no driver.
int driver_version() {
    int version = 0;
    SPRISS_CHECK(cudaDriverGetVersion(&version));
    return version;
}

std::string version_text(int version) {
    return "CUDA " + std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string describe_driver() {
    if (driver_version() == 0) return "none";
    std::string release;
    if (std::ifstream("/sys/module/nvidia/version") >> release) release += ", ";
    return release + "for " + version_text(driver_version());
}

cudaDeviceProp properties_of(int device) {
    cudaDeviceProp properties{};
    SPRISS_CHECK(cudaGetDeviceProperties(&properties, device));
    return properties;
}

}  // namespace

int cuda_device_count() {
    if (driver_version() == 0) throw EngineFault(EngineFault::Kind::absent, "no NVIDIA driver was found");
    int count = 0;
    SPRISS_CHECK(cudaGetDeviceCount(&count));
    return count;
}

void require_cuda_device(int device) {
    if (const int count = cuda_device_count(); device >= count) {
        throw EngineFault(EngineFault::Kind::absent, "there is no GPU " + std::to_string(device) +
                                                         ": the driver sees " + std::to_string(count) +
                                                         ", numbered from 0");
    }
}

std::vector<int> cuda_devices_by_free_memory(const Workspace& cancellable) {
    std::vector<int> devices(static_cast<std::size_t>(cuda_device_count()));
    std::iota(devices.begin(), devices.end(), 0);
    if (devices.size() == 1) return devices;
    std::map<int, std::uint64_t> free;
    for (const int device : devices) {
        cancellable.check_cancelled();
        free[device] = gpu::peek_free_bytes(device);
    }
    std::sort(devices.begin(), devices.end(),
              [&](int a, int b) { return std::pair(free[b], a) < std::pair(free[a], b); });
    return devices;
}

std::string cuda_device_name(int device) { return properties_of(device).name; }

bool cuda_device_is_integrated(int device) { return properties_of(device).integrated != 0; }

std::vector<std::pair<std::string, std::string>> describe_cuda() {
    std::vector<std::pair<std::string, std::string>> lines{
        {"runtime", version_text(CUDART_VERSION) +
                        ", built for " SPRISS_CUDA_ARCHITECTURES "; needs driver " +
                        std::to_string(gpu::kLeastDriver) + " or later"}};
    try {
        lines.emplace_back("driver", describe_driver());
        for (int device = 0; driver_version() != 0 && device < cuda_device_count(); ++device) {
            const cudaDeviceProp properties = properties_of(device);
            lines.emplace_back("gpu " + std::to_string(device),
                               std::string(properties.name) + ", sm_" +
                                   std::to_string(10 * properties.major + properties.minor) + ", " +
                                   format_size(properties.totalGlobalMem));
        }
    } catch (const EngineFault& fault) {
        lines.emplace_back("gpu", fault.what());
    }
    return lines;
}

}  // namespace spriss
