#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "host/kmers/engine.hpp"
#include "kernels/buffers.cuh"

namespace spriss::gpu {

// A PackedBatch's arrays, on the device.
struct ChunkView {
    const std::uint64_t* bases;
    const std::uint8_t* starts;
    const std::uint32_t* bags;
    std::uint64_t cells;
};

// Calls `visit(kmer, cell)` for this thread's share of a chunk's k-mers.
template <class Word, class Visit>
__device__ void each_kmer(const std::uint64_t* bases, const std::uint8_t* starts, std::uint64_t cells,
                          KmerShape shape, Visit visit) {
    for (std::uint64_t cell = grid_index(); cell < cells; cell += grid_stride()) {
        const unsigned cell_starts = starts[cell];
        for (unsigned i = 0; i < kCellBases; ++i) {
            if ((cell_starts >> i & 1) == 0) continue;
            const Word window = detail::window_at<Word>(bases, cell * kCellBases + i);
            visit(detail::kmer_of_window(window, shape.k, shape.canonical), cell);
        }
    }
}

// Brings reads to the device through two pinned buffers, so that the host fills one while the other is copied
// and kernels run on the one before. Reads that fit a third of the device stay there for later passes.
class DeviceReads {
public:
    using Launcher = std::function<void(const ChunkView&)>;

    DeviceReads(const Device& device, std::uint64_t expected_kmers, bool with_bags, bool keep);

    // From any thread, before the first pass. They are kept if they hold `kmers` positions in the end.
    bool send_ahead(const PackedBatch& batch);
    void end_ahead(std::uint64_t kmers);

    // `launch` queues kernels on the compute stream. They may still be running when this returns.
    void for_each(PackedReads& reads, const Launcher& launch);

    [[nodiscard]] const Device& device() const { return device_; }
    // Both are known after the first pass.
    [[nodiscard]] std::uint64_t kmers() const { return kmers_; }
    [[nodiscard]] std::uint64_t device_bytes() const {
        return (slots_.size() + resident_.size()) * chunk_bytes();
    }

private:
    // One allocation holds a chunk: bases, then bags if there are any, then starts.
    using Memory = DeviceBuffer<std::uint8_t>;
    struct Slot {
        PinnedBuffer<std::uint8_t> host;
        Memory device;
        Event copied;
        Event consumed;
        std::size_t claimed = 0;  // cells
        unsigned writers = 0;     // threads that are still filling theirs
    };
    struct Claim {
        Slot& slot;
        std::size_t first;
        std::size_t cells;
    };
    struct Resident {
        Memory memory;
        std::uint64_t cells;
    };

    [[nodiscard]] std::size_t bags_offset() const;
    [[nodiscard]] std::size_t starts_offset() const {
        return bags_offset() + (with_bags_ ? 4 * chunk_cells_ : 0);
    }
    [[nodiscard]] std::size_t chunk_bytes() const { return starts_offset() + chunk_cells_; }
    [[nodiscard]] ChunkView view(const Memory& memory, std::uint64_t cells) const;
    void append(const PackedBatch& batch, const Launcher& launch);
    Claim claim(std::size_t wanted);
    void submit(Slot& slot, const Launcher& launch);
    void submit_rest(const Launcher& launch);

    const Device& device_;
    bool with_bags_;
    std::atomic<bool> keeping_;
    bool all_resident_ = false;
    std::size_t chunk_cells_;
    std::array<Slot, 2> slots_;
    std::size_t turn_ = 0;
    std::vector<Resident> resident_;
    std::atomic<std::uint64_t> kmers_ = 0;
    std::mutex mutex_;
    std::condition_variable submitted_;
};

}  // namespace spriss::gpu
