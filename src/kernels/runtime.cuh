// The CUDA runtime, checked and owned.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <type_traits>

#include <cuda_runtime.h>

namespace spriss::gpu {

// Throws an Error that gives the cause, the call and its place.
void check(cudaError_t status, const char* call, const char* file, int line);

#define SPRISS_CHECK(...) ::spriss::gpu::check((__VA_ARGS__), #__VA_ARGS__, __FILE__, __LINE__)

// The type that atomicAdd and atomicOr take.
using Counter = unsigned long long;

// A release is not checked: it can fail only after another call has, and that one is reported.
template <auto release>
struct Release {
    template <class Handle>
    void operator()(Handle* handle) const {
        release(handle);
    }
};

template <class T, auto release>
class Buffer {
public:
    [[nodiscard]] T* data() const { return memory_.get(); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(T); }

protected:
    void adopt(void* memory, std::size_t size) {
        memory_.reset(static_cast<T*>(memory));
        size_ = size;
    }

private:
    std::unique_ptr<T, Release<release>> memory_;
    std::size_t size_ = 0;
};

// Freeing either kind waits for the work that may still use it.
template <class T>
struct DeviceBuffer : Buffer<T, cudaFree> {
    explicit DeviceBuffer(std::size_t size = 0) {
        void* memory = nullptr;
        if (size > 0) SPRISS_CHECK(cudaMalloc(&memory, size * sizeof(T)));
        this->adopt(memory, size);
    }
};

template <class T>
struct PinnedBuffer : Buffer<T, cudaFreeHost> {
    explicit PinnedBuffer(std::size_t size = 0) {
        void* memory = nullptr;
        if (size > 0) SPRISS_CHECK(cudaMallocHost(&memory, size * sizeof(T)));
        this->adopt(memory, size);
    }
};

class Event {
public:
    Event();

    [[nodiscard]] cudaEvent_t get() const { return event_.get(); }
    // Returns at once if it was never recorded.
    void wait() const { SPRISS_CHECK(cudaEventSynchronize(get())); }

private:
    std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, Release<cudaEventDestroy>> event_;
};

// Work on a stream is only queued, unless the name says that it waits.
class Stream {
public:
    explicit Stream(int device);

    [[nodiscard]] cudaStream_t get() const { return stream_.get(); }
    // The current device belongs to a thread, so each thread calls this before it uses the stream.
    void make_current() const { SPRISS_CHECK(cudaSetDevice(device_)); }
    void wait() const { SPRISS_CHECK(cudaStreamSynchronize(get())); }
    void record(const Event& event) const { SPRISS_CHECK(cudaEventRecord(event.get(), get())); }
    void hold_until(const Event& event) const { SPRISS_CHECK(cudaStreamWaitEvent(get(), event.get(), 0)); }

    template <class T>
    void zero(const DeviceBuffer<T>& buffer) const {
        if (buffer.size() > 0) SPRISS_CHECK(cudaMemsetAsync(buffer.data(), 0, buffer.bytes(), get()));
    }

    void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind direction) const {
        if (bytes > 0) SPRISS_CHECK(cudaMemcpyAsync(to, from, bytes, direction, get()));
    }

    template <class T>
    void upload_and_wait(T* to, const T* from, std::size_t count) const {
        copy(to, from, count * sizeof(T), cudaMemcpyHostToDevice);
        wait();
    }

    template <class Host, class Device>
    void download_and_wait(Host* to, const Device* from, std::size_t count) const {
        static_assert(sizeof(Host) == sizeof(Device));
        copy(to, from, count * sizeof(Device), cudaMemcpyDeviceToHost);
        wait();
    }

    // For a kernel that strides over `items` with the whole grid.
    template <class... Parameters, class... Arguments>
    void launch(void (*kernel)(Parameters...), std::uint64_t items, Arguments... arguments) const {
        constexpr unsigned kBlockThreads = 256;
        if (items == 0) return;
        cudaLaunchConfig_t config{};
        config.gridDim.x =
            static_cast<unsigned>(std::min<std::uint64_t>((items - 1) / kBlockThreads + 1, max_blocks_));
        config.gridDim.y = config.gridDim.z = config.blockDim.y = config.blockDim.z = 1;
        config.blockDim.x = kBlockThreads;
        config.stream = get();
        SPRISS_CHECK(cudaLaunchKernelEx(&config, kernel, arguments...));
    }

private:
    int device_;
    std::uint64_t max_blocks_ = 0;
    std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Release<cudaStreamDestroy>> stream_;
};

// What one call of the engine works with.
struct Device {
    Device(int index, std::uint64_t max_bytes);

    // Throws the error for a device with too little memory.
    [[noreturn]] void out_of_memory() const;

    Stream compute;
    Stream transfer;
    std::uint64_t usable_bytes;
};

__device__ inline std::uint64_t grid_index() { return std::uint64_t{blockIdx.x} * blockDim.x + threadIdx.x; }
__device__ inline std::uint64_t grid_stride() { return std::uint64_t{gridDim.x} * blockDim.x; }

}  // namespace spriss::gpu
