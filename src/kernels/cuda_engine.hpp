// The CUDA engine's face to the host code. It includes no CUDA header. Failures are thrown as EngineFault.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

constexpr std::uint64_t kWholeGpu = ~std::uint64_t{0};

// Up to this k, the engine may count in an array and not by super-k-mers.
constexpr unsigned kLongestDenseK = 15;

// It never drains the reads, so after a failure they can be counted again.
class CudaEngine : public Engine {
public:
    // Of the GPU's memory, when the engine was made.
    [[nodiscard]] virtual std::uint64_t usable_bytes() const = 0;

    // Uploads a batch before `count` is called, from any thread. If the next `count` is of exactly the
    // batches that were sent, and they fit, it need not upload them again. Returns false once they no longer
    // fit.
    virtual bool send_ahead(const PackedBatch& batch) = 0;
};

// The number of GPUs, at least 1. With none, it throws the cause: no CUDA in this build, no driver, an old
// driver, or no GPU.
int cuda_device_count();

// Throws as above, or if the driver does not see that one.
void require_cuda_device(int device);

// All the GPUs, that with the most free memory first. Each can take seconds to answer, so it checks for
// cancellation between them.
std::vector<int> cuda_devices_by_free_memory(const Workspace& cancellable);

std::string cuda_device_name(int device);

// Whether its memory is the host's, as on a Jetson or a DGX Spark.
bool cuda_device_is_integrated(int device);

// It uses at most `max_bytes` of the GPU's free memory, and of an integrated GPU's, at most what the
// budget has for count tables.
std::unique_ptr<CudaEngine> make_cuda_engine(int device, Workspace& workspace,
                                             std::uint64_t max_bytes = kWholeGpu);

// Topics and their text, for `doctor`. Does not throw for want of a driver or a GPU.
std::vector<std::pair<std::string, std::string>> describe_cuda();

}  // namespace spriss
