#pragma once

#include "kernels/buffers.cuh"

namespace spriss::gpu {

// A struct of numbers that kernels add to and the host reads. It begins as zeros.
template <class T>
class Totals {
public:
    explicit Totals(const Device& device)
        : stream_(device.compute), on_device_(device, 1), on_host_(device, 1) {
        reset();
    }

    [[nodiscard]] T* on_device() const { return on_device_.data(); }
    void reset() const { stream_.zero(on_device_); }

    // Waits for the kernels that are queued.
    T read() {
        stream_.copy(on_host_.data(), on_device(), sizeof(T), cudaMemcpyDeviceToHost);
        stream_.wait();
        return *on_host_.data();
    }

private:
    const Stream& stream_;
    DeviceBuffer<T> on_device_;
    PinnedBuffer<T> on_host_;
};

}  // namespace spriss::gpu
