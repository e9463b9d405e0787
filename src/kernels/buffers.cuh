// Memory on the GPU, and pinned memory on the host.
#pragma once

#include "kernels/runtime.cuh"

namespace spriss::gpu {

enum class Memory : std::uint8_t { device, pinned };

// An array in GPU or pinned memory. Freeing it first waits for all queued work, because a kernel or a copy
// may still be using it, as when an exception ends a pass.
template <class T, Memory kKind>
class Buffer {
public:
    Buffer() = default;
    Buffer(const Device& device, std::size_t size)
        : memory_(nullptr, {&device, size * sizeof(T)}), size_(size) {
        if (size == 0) return;
        void* memory = nullptr;
        if constexpr (kKind == Memory::device) {
            SPRISS_CHECK(cudaMalloc(&memory, bytes()));
            device.held_bytes += bytes();
        } else {
            SPRISS_CHECK(cudaMallocHost(&memory, bytes()));
        }
        memory_.reset(static_cast<T*>(memory));
    }

    // If it must grow, its contents are lost.
    void ensure(const Device& device, std::size_t size) {
        if (size <= size_) return;
        *this = {};
        *this = {device, size};
    }

    [[nodiscard]] T* data() const { return memory_.get(); }
    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t bytes() const { return size_ * sizeof(T); }

private:
    struct Free {
        const Device* device;
        std::size_t bytes;

        void operator()(T* memory) const {
            device->settle();
            if constexpr (kKind == Memory::device) {
                cudaFree(memory);
                device->held_bytes -= bytes;
            } else {
                cudaFreeHost(memory);
            }
        }
    };

    std::unique_ptr<T, Free> memory_;
    std::size_t size_ = 0;
};

template <class T>
using DeviceBuffer = Buffer<T, Memory::device>;

template <class T>
using PinnedBuffer = Buffer<T, Memory::pinned>;

// An array of about `size` items goes to or from the GPU through two pinned buffers, called pieces. Returns
// the number of items in each. A piece has at least 128 bytes, so that the longest row fits.
template <class T>
std::uint64_t piece_size(const Device& device, std::uint64_t size) {
    const std::uint64_t bytes = std::min({size * sizeof(T), device.usable_bytes / 128, 4 * kMiB});
    return std::max<std::uint64_t>(bytes, 128) / sizeof(T);
}

// Temporary storage for CUB, and Thrust's allocator. Calls on one stream take turns, so one block serves all.
class Scratch {
public:
    using value_type = char;

    explicit Scratch(const Device& device) : device_(device) {}

    char* allocate(std::ptrdiff_t bytes) {
        block_.ensure(device_, static_cast<std::size_t>(bytes));
        return block_.data();
    }
    void deallocate(char* /*memory*/, std::size_t /*bytes*/) {}

private:
    const Device& device_;
    DeviceBuffer<char> block_;
};

}  // namespace spriss::gpu
