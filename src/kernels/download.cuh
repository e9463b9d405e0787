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
        : device_(device), capacity_(piece_size<T>(device, size)), pieces_(device, 2 * capacity_) {}

    // Starts to download an array once the kernels queued so far have written it. The array must not change
    // until `next` has returned all of it. Pieces end on whole rows of `row_size` items.
    void start(const T* from, std::uint64_t size, std::uint64_t row_size = 1) {
        piece_ = capacity_ / row_size * row_size;
        from_ = from;
        size_ = size;
        queued_ = taken_ = 0;
        device_.compute.record(written_);
        device_.transfer.hold_until(written_);
        queue_piece();
        queue_piece();
    }

    // The next piece of the array, valid until the next call. It is empty when nothing is left.
    std::span<const T> next() {
        if (taken_ * piece_ >= size_) return {};
        if (taken_ > 0) queue_piece();
        copied_[taken_ % 2].wait();
        return piece(taken_++);
    }

    // All that `next` has yet to give.
    std::vector<T> rest() {
        std::vector<T> items(size_ - std::min(size_, taken_ * piece_));
        for (auto to = items.begin(); to != items.end();) to = std::ranges::copy(next(), to).out;
        return items;
    }

    std::vector<T> whole(const T* from, std::uint64_t size) {
        if (size > 0) start(from, size);
        return rest();
    }

private:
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
    std::uint64_t capacity_;  // of a piece, in items
    std::uint64_t piece_ = 0;
    PinnedBuffer<T> pieces_;
    Event written_;
    std::array<Event, 2> copied_;
    const T* from_ = nullptr;
    std::uint64_t size_ = 0;
    std::uint64_t queued_ = 0;  // pieces
    std::uint64_t taken_ = 0;
};

}  // namespace spriss::gpu
