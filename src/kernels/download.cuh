#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/buffers.cuh"

namespace spriss::gpu {

// Brings an array to the host through two pinned pieces: one is copied while the host reads the other, and
// while later kernels run.
template <class T>
class Download {
public:
    // For arrays of about `size` items.
    Download(const Device& device, std::uint64_t size)
        : device_(device),
          piece_(std::max<std::uint64_t>(1, std::min({size, device.usable_bytes / kKiB, kMaxPiece}))),
          pieces_(device, 2 * piece_) {}

    // Of what the kernels queued so far leave there. It must not change until `next` has given all of it.
    void start(const T* from, std::uint64_t size) {
        from_ = from;
        size_ = size;
        queued_ = taken_ = 0;
        device_.compute.record(written_);
        device_.transfer.hold_until(written_);
        queue_piece();
        queue_piece();
    }

    // Empty at the end. Valid until the next call.
    std::span<const T> next() {
        if (taken_ * piece_ >= size_) return {};
        if (taken_ > 0) queue_piece();
        copied_[taken_ % 2].wait();
        return piece(taken_++);
    }

    std::vector<T> whole(const T* from, std::uint64_t size) {
        std::vector<T> items;
        if (size > 0) start(from, size);
        while (items.size() < size) {
            const std::span<const T> some = next();
            items.insert(items.end(), some.begin(), some.end());
        }
        return items;
    }

private:
    static constexpr std::uint64_t kMaxPiece = 1 << 18;

    [[nodiscard]] std::span<T> piece(std::uint64_t number) const {
        return {pieces_.data() + number % 2 * piece_, std::min(piece_, size_ - number * piece_)};
    }

    void queue_piece() {
        if (queued_ * piece_ >= size_) return;
        const std::span<T> to = piece(queued_);
        device_.transfer.copy(to.data(), from_ + queued_ * piece_, to.size_bytes(), cudaMemcpyDeviceToHost);
        device_.transfer.record(copied_[queued_++ % 2]);
    }

    const Device& device_;
    std::uint64_t piece_;  // items
    PinnedBuffer<T> pieces_;
    Event written_;
    std::array<Event, 2> copied_;
    const T* from_ = nullptr;
    std::uint64_t size_ = 0;
    std::uint64_t queued_ = 0;  // pieces
    std::uint64_t taken_ = 0;
};

}  // namespace spriss::gpu
