// Memory on the card, and pinned memory on the host.
#pragma once

#include "kernels/runtime.cuh"

namespace spriss::gpu {

// Freeing one waits for the work that may still use it, as when an exception ends a pass.
template <class T, cudaError_t (*allocate)(void**, std::size_t), cudaError_t (*release)(void*)>
class Buffer {
public:
    Buffer() = default;
    Buffer(const Device& device, std::size_t size) : memory_(nullptr, {&device}), size_(size) {
        void* memory = nullptr;
        if (size > 0) SPRISS_CHECK(allocate(&memory, bytes()));
        memory_.reset(static_cast<T*>(memory));
    }

    [[nodiscard]] T* data() const { return memory_.get(); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(T); }

private:
    struct Free {
        const Device* device;

        void operator()(T* memory) const {
            device->settle();
            release(memory);
        }
    };

    std::unique_ptr<T, Free> memory_;
    std::size_t size_ = 0;
};

template <class T>
using DeviceBuffer = Buffer<T, cudaMalloc, cudaFree>;

template <class T>
using PinnedBuffer = Buffer<T, cudaMallocHost, cudaFreeHost>;

// Temporary storage for CUB, and Thrust's allocator. Calls on one stream take turns, so one block serves all.
class Scratch {
public:
    using value_type = char;

    explicit Scratch(const Device& device) : device_(device) {}

    char* allocate(std::ptrdiff_t bytes) {
        if (const auto size = static_cast<std::size_t>(bytes); size > block_.size()) {
            block_ = {};
            block_ = {device_, size};
        }
        return block_.data();
    }
    void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}

private:
    const Device& device_;
    DeviceBuffer<char> block_;
};

}  // namespace spriss::gpu
