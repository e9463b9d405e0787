#pragma once

#include <array>
#include <cstring>
#include <span>

#include "kernels/buffers.cuh"

namespace spriss::gpu {

// Takes an array to the GPU through two pinned pieces: the host fills one while the other is copied, and
// while kernels run. CUDA does not promise when it has finished reading pageable memory, so all uploads of
// such memory come through here.
template <class T>
class Upload {
public:
    // For arrays of about `size` items.
    Upload(const Device& device, std::uint64_t size)
        : device_(device), piece_(piece_size<T>(device, size)), pieces_(device, 2 * piece_) {}

    // No kernel that is queued may be using that memory.
    void start(T* to) { to_ = to; }

    void add(std::span<const T> items) {
        while (!items.empty()) {
            if (filled_ == 0) copied_[turn_].wait();
            const std::size_t size = std::min<std::size_t>(items.size(), piece_ - filled_);
            std::memcpy(pieces_.data() + turn_ * piece_ + filled_, items.data(), size * sizeof(T));
            items = items.subspan(size);
            filled_ += size;
            if (filled_ == piece_) send_piece();
        }
    }

    // Kernels that are queued after this see all that was added.
    void finish() {
        if (filled_ > 0) send_piece();
        device_.compute.hold_until(copied_[1 - turn_]);
    }

    void whole(T* to, std::span<const T> items) {
        start(to);
        add(items);
        finish();
    }

private:
    void send_piece() {
        device_.transfer.copy(to_, pieces_.data() + turn_ * piece_, filled_ * sizeof(T),
                              cudaMemcpyHostToDevice);
        device_.transfer.record(copied_[turn_]);
        to_ += std::exchange(filled_, 0);
        turn_ = 1 - turn_;
    }

    const Device& device_;
    std::uint64_t piece_;  // items
    PinnedBuffer<T> pieces_;
    std::array<Event, 2> copied_;
    T* to_ = nullptr;
    std::size_t turn_ = 0;
    std::uint64_t filled_ = 0;
};

}  // namespace spriss::gpu
