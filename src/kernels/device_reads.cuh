#pragma once

#include <array>
#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <vector>

#include "host/kmers/engine.hpp"
#include "kernels/buffers.cuh"
#include "kernels/chunk_view.cuh"

namespace spriss::gpu {

// Brings reads to the device through two pinned buffers, so that the host fills one while the other is copied
// and kernels run on the one before. If asked to `keep` them, and they fit a third of the device, they stay
// there for later passes.
class DeviceReads {
public:
    using Launcher = std::function<void(const ChunkView&)>;

    DeviceReads(const Device& device, std::uint64_t expected_kmers, bool with_bags, bool keep);

    // Any thread may call `send_ahead` before the first pass. `end_ahead` then keeps what was sent only if it
    // holds exactly `kmers` k-mer positions, which shows that no batch is missing.
    bool send_ahead(const PackedBatch& batch);
    void end_ahead(std::uint64_t kmers);

    // `launch` queues kernels on the compute stream. They may still be running when this returns.
    void for_each(PackedReads& reads, const Launcher& launch);

    // After the last pass, gives the memory back.
    void release();

    [[nodiscard]] const Device& device() const { return device_; }
    // The number of k-mer positions in the reads, which is known after the first pass.
    [[nodiscard]] std::uint64_t kmers() const { return kmers_; }

private:
    // One allocation holds a chunk: bases, then bags if there are any, then starts.
    using Chunk = DeviceBuffer<std::uint8_t>;
    struct Slot {
        PinnedBuffer<std::uint8_t> host;
        Chunk device;
        Event copied;
        Event consumed;
        std::size_t claimed = 0;  // cells
        unsigned writers = 0;     // threads still copying into their cells
    };
    struct Claim {
        Slot& slot;
        std::size_t first;
        std::size_t cells;
    };
    struct Resident {
        Chunk memory;
        std::size_t cells;
    };

    [[nodiscard]] std::size_t bags_offset() const;
    [[nodiscard]] std::size_t starts_offset() const {
        return bags_offset() + (with_bags_ ? 4 * chunk_cells_ : 0);
    }
    [[nodiscard]] std::size_t chunk_bytes() const { return starts_offset() + chunk_cells_; }
    [[nodiscard]] ChunkView view(const Chunk& memory, std::size_t cells) const;
    void append(const PackedBatch& batch, const Launcher& launch);
    Claim claim(std::size_t wanted);
    void copy_chunk(const Slot& slot, const Chunk& to, std::size_t cells) const;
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
