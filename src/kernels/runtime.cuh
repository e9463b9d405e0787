// The CUDA runtime, checked and owned.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <type_traits>

#include <cuda_runtime.h>

#include "host/system/workspace.hpp"

namespace spriss::gpu {

// Throws an EngineFault that gives the cause, the call and its place.
void check(cudaError_t status, const char* call, const char* file, int line);

#define SPRISS_CHECK(...) ::spriss::gpu::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

// The oldest driver that runs this toolkit's machine code.
constexpr int kLeastDriver = CUDART_VERSION >= 13000 ? 580 : 525;

// Every kernel of ours has blocks of this size.
constexpr unsigned kBlockThreads = 256;

// Launch bounds make ptxas leave registers for this many blocks on a multiprocessor. Three blocks fill half
// of one on sm_89, and more on sm_75. On other GPUs, asking for three would spill registers in the kernels
// for the longest k-mers.
#if defined(__CUDA_ARCH__) && (__CUDA_ARCH__ == 750 || __CUDA_ARCH__ == 890)
#define SPRISS_LEAST_BLOCKS 3
#else
#define SPRISS_LEAST_BLOCKS 2
#endif

#define SPRISS_KERNEL __global__ void __launch_bounds__(::spriss::gpu::kBlockThreads, SPRISS_LEAST_BLOCKS)

// The type that atomicAdd and atomicOr take.
using Counter = unsigned long long;

// A deleter for CUDA handles. It ignores errors: a release can fail only after another call has failed, and
// that failure is the one reported.
template <auto release>
struct Release {
    template <class Handle>
    void operator()(Handle* handle) const {
        release(handle);
    }
};

class Event {
public:
    Event() : Event(cudaEventDisableTiming) {}
    explicit Event(unsigned flags);

    [[nodiscard]] cudaEvent_t get() const { return event_.get(); }
    // Returns at once if it was never recorded.
    void wait() const { SPRISS_CHECK(cudaEventSynchronize(get())); }

private:
    std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, Release<cudaEventDestroy>> event_;
};

// Work on a stream is only queued.
class Stream {
public:
    explicit Stream(int device);

    [[nodiscard]] cudaStream_t get() const { return stream_.get(); }
    void record(const Event& event) const { SPRISS_CHECK(cudaEventRecord(event.get(), get())); }
    void hold_until(const Event& event) const { SPRISS_CHECK(cudaStreamWaitEvent(get(), event.get(), 0)); }

    void wait() const { SPRISS_CHECK(cudaStreamSynchronize(get())); }

    template <class T>
    void zero(T* items, std::size_t size) const {
        if (size > 0) SPRISS_CHECK(cudaMemsetAsync(items, 0, size * sizeof(T), get()));
    }
    template <class Buffer>
    void zero(const Buffer& buffer) const {
        zero(buffer.data(), buffer.size());
    }

    // The host's side must be pinned.
    void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind direction) const {
        if (bytes > 0) SPRISS_CHECK(cudaMemcpyAsync(to, from, bytes, direction, get()));
    }

    // For a kernel that strides over `items` with the whole grid.
    template <class... Parameters, class... Arguments>
    void launch(void (*kernel)(Parameters...), std::uint64_t items, Arguments... arguments) const {
        launch_blocks(kernel, divide_up(items, kBlockThreads), arguments...);
    }

    // For a kernel whose blocks stride over `tiles`.
    template <class... Parameters, class... Arguments>
    void launch_blocks(void (*kernel)(Parameters...), std::uint64_t tiles, Arguments... arguments) const {
        if (tiles == 0) return;
        cudaLaunchConfig_t config{};
        config.gridDim.x = static_cast<unsigned>(std::min(tiles, max_blocks_));
        config.gridDim.y = config.gridDim.z = config.blockDim.y = config.blockDim.z = 1;
        config.blockDim.x = kBlockThreads;
        config.stream = get();
        SPRISS_CHECK(cudaLaunchKernelEx(&config, kernel, arguments...));
    }

private:
    std::uint64_t max_blocks_ = 0;
    std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Release<cudaStreamDestroy>> stream_;
};

// What one call of the engine works with. The GPU must be current.
struct Device {
    Device(int number, Workspace& host, std::uint64_t max_bytes);

    [[noreturn]] void out_of_memory() const;
    // Waits for all queued work on both streams. It ignores errors, for the same reason as `Release`.
    void settle() const;

    // The part of `usable_bytes` that no buffer holds.
    [[nodiscard]] std::uint64_t free_bytes() const {
        return usable_bytes - std::min(usable_bytes, held_bytes.load());
    }

    int index;
    Workspace& workspace;
    Stream compute;
    Stream transfer;
    std::uint64_t usable_bytes;
    mutable std::atomic<std::uint64_t> held_bytes = 0;  // by its DeviceBuffers
};

}  // namespace spriss::gpu
