#include "kernels/runtime.cuh"

#include <string>
#include <string_view>

#include "host/kmers/engine.hpp"

namespace spriss::gpu {
namespace {

constexpr const char* kFreeMemory = "the GPU is out of memory. Stop its other jobs, or use --device cpu";

std::pair<EngineFault::Kind, std::string> explain(cudaError_t status) {
    using Kind = EngineFault::Kind;
    switch (status) {
        case cudaErrorInsufficientDriver:
            return {Kind::unsuited, "the NVIDIA driver is too old: this build needs version " +
                                        std::to_string(kLeastDriver) +
                                        " or later. Update it, or build with an older CUDA"};
        case cudaErrorUnsupportedPtxVersion:
            return {Kind::unsuited,
                    "the NVIDIA driver is too old to compile this build for this GPU. Update it, or "
                    "build again on this machine"};
        case cudaErrorSystemNotReady:
            return {Kind::unsuited,
                    "the NVIDIA driver is not ready. On a server with NVSwitch, start nvidia-fabricmanager"};
        case cudaErrorSystemDriverMismatch:
            return {Kind::unsuited,
                    "the NVIDIA driver's library does not match its kernel module. Restart the machine if "
                    "the driver was updated"};
        case cudaErrorCompatNotSupportedOnDevice:
            return {Kind::unsuited,
                    "CUDA's forward compatibility package does not support this GPU. Take it off the library "
                    "path, or update the driver"};
        case cudaErrorNoDevice:
        case cudaErrorStubLibrary:
            return {Kind::absent, "the NVIDIA driver sees no GPU"};
        case cudaErrorNoKernelImageForDevice:
        case cudaErrorInvalidDeviceFunction:
            return {Kind::unsuited,
                    "this GPU is not supported by this build. Build it again on this machine"};
        case cudaErrorMemoryAllocation:
            return {Kind::out_of_memory, kFreeMemory};
        default:
            return {Kind::failed, std::string("the GPU failed: ") + cudaGetErrorString(status)};
    }
}

std::uint64_t ask_free_bytes() {
    std::size_t free = 0;
    std::size_t total = 0;
    SPRISS_CHECK(cudaMemGetInfo(&free, &total));
    return free;
}

}  // namespace

void check(cudaError_t status, const char* call, const char* file, int line) {
    if (status == cudaSuccess) return;
    cudaGetLastError();  // clear the error, or CUB would blame its own next launch for it
    const std::string_view text = call;
    const std::string_view path = file;
    const auto [kind, cause] = explain(status);
    throw EngineFault(kind, cause + " (" + cudaGetErrorName(status) + " from " +
                                std::string(text.substr(0, text.find('('))) + ", " +
                                std::string(path.substr(path.rfind('/') + 1)) + ":" + std::to_string(line) +
                                ")");
}

Event::Event(unsigned flags) {
    cudaEvent_t event = nullptr;
    SPRISS_CHECK(cudaEventCreateWithFlags(&event, flags));
    event_.reset(event);
}

Stream::Stream(int device) {
    constexpr std::uint64_t kBlocksPerProcessor = 8;
    int processors = 0;
    SPRISS_CHECK(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, device));
    max_blocks_ = kBlocksPerProcessor * static_cast<std::uint64_t>(processors);
    cudaStream_t stream = nullptr;
    SPRISS_CHECK(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    stream_.reset(stream);
}

// A tenth is left for kernel images, the rounding of allocations, and a display.
Device::Device(int number, Workspace& host, std::uint64_t max_bytes)
    : index(number),
      workspace(host),
      compute(number),
      transfer(number),
      usable_bytes(std::min(ask_free_bytes() / 10 * 9, max_bytes)) {
    if (usable_bytes < 64 * kKiB) out_of_memory();
}

void Device::out_of_memory() const {
    throw EngineFault(EngineFault::Kind::out_of_memory,
                      kFreeMemory + (" (" + format_size(usable_bytes) + " is free)"));
}

void Device::settle() const {
    cudaStreamSynchronize(compute.get());
    cudaStreamSynchronize(transfer.get());
}

}  // namespace spriss::gpu
