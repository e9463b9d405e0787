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

constexpr std::uint64_t kWholeCard = ~std::uint64_t{0};

// It never drains the reads, so after a failure they can be counted again.
class CudaEngine : public Engine {
public:
    // Of the card's memory, when the engine was made.
    [[nodiscard]] virtual std::uint64_t usable_bytes() const = 0;

    // From any thread. If the next `count` is of just the batches that were sent, and they fit, it finds them
    // on the card. False once they do not fit.
    virtual bool send_ahead(const PackedBatch& batch) = 0;
};

// At least 1. Otherwise it throws the cause: no CUDA in this build, no driver, an old one, no card.
int cuda_device_count();

// Throws as above, or if the driver does not see that one.
void require_cuda_device(int device);

// All the cards, that with the most free memory first.
std::vector<int> cuda_devices_by_free_memory();

std::string cuda_device_name(int device);

// It uses at most `max_bytes` of the card's free memory.
std::unique_ptr<CudaEngine> make_cuda_engine(int device, Workspace& workspace,
                                             std::uint64_t max_bytes = kWholeCard);

// Topics and their text, for `doctor`. Does not throw for want of a driver or a card.
std::vector<std::pair<std::string, std::string>> describe_cuda();

}  // namespace spriss
