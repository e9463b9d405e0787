#include "kernels/device_reads.cuh"

#include <cstring>

namespace spriss::gpu {
namespace {

// A window that starts in a chunk's last cell reads this far past it.
constexpr std::size_t kOverlapCells = 12;
constexpr std::size_t kMaxChunkCells = std::size_t{1} << 22;

// A multiple of 4 cells, which is a word of bases.
std::size_t chunk_cells_for(const Device& device, const PackedReads& reads) {
    const std::uint64_t wanted = std::min(device.usable_bytes / 128, reads.expected_kmers() / 4);
    return std::clamp<std::uint64_t>(wanted, 64, kMaxChunkCells) / 4 * 4;
}

}  // namespace

DeviceReads::DeviceReads(const Device& device, PackedReads& reads, bool with_bags, bool keep)
    : device_(device),
      reads_(reads),
      with_bags_(with_bags),
      keeping_(keep),
      chunk_cells_(chunk_cells_for(device, reads)) {
    for (Slot& slot : slots_) {
        slot.host = PinnedBuffer<std::uint8_t>(chunk_bytes());
        slot.device = Memory(chunk_bytes());
    }
}

std::size_t DeviceReads::bags_offset() const { return 2 * (chunk_cells_ + kOverlapCells); }

ChunkView DeviceReads::view(const Memory& memory, std::uint64_t cells) const {
    return {reinterpret_cast<const std::uint64_t*>(memory.data()), memory.data() + starts_offset(),
            with_bags_ ? reinterpret_cast<const std::uint32_t*>(memory.data() + bags_offset()) : nullptr,
            cells};
}

void DeviceReads::for_each(const Launcher& launch) {
    if (all_resident_) {
        for (const Resident& chunk : resident_) launch(view(chunk.memory, chunk.cells));
        return;
    }
    kmers_ = 0;
    reads_.for_each([&](const PackedBatch& batch) {
        const std::scoped_lock lock(mutex_);
        device_.compute.make_current();
        append(batch, launch);
    });
    if (filled_ > 0) submit(launch);
    all_resident_ = keeping_;
}

void DeviceReads::append(const PackedBatch& batch, const Launcher& launch) {
    kmers_ += batch.kmers;
    for (std::size_t done = 0; done < batch.cells();) {
        const Slot& slot = slots_[turn_];
        if (filled_ == 0) slot.copied.wait();
        const std::size_t cells = std::min(batch.cells() - done, chunk_cells_ - filled_);
        std::uint8_t* const host = slot.host.data();
        std::memcpy(host + 2 * filled_, reinterpret_cast<const std::uint8_t*>(batch.bases()) + 2 * done,
                    2 * (cells + kOverlapCells));
        if (with_bags_) std::memcpy(host + bags_offset() + 4 * filled_, &batch.bags[done], 4 * cells);
        std::memcpy(host + starts_offset() + filled_, batch.starts() + done, cells);
        done += cells;
        filled_ += cells;
        if (filled_ == chunk_cells_) submit(launch);
    }
}

void DeviceReads::submit(const Launcher& launch) {
    if (keeping_ && device_bytes() + chunk_bytes() > device_.usable_bytes / 3) {
        keeping_ = false;
        resident_.clear();
    }
    if (keeping_) resident_.push_back({Memory(chunk_bytes()), filled_});
    const Slot& slot = slots_[turn_];
    const Memory& target = keeping_ ? resident_.back().memory : slot.device;

    device_.transfer.hold_until(slot.consumed);
    device_.transfer.copy(target.data(), slot.host.data(), chunk_bytes(), cudaMemcpyHostToDevice);
    device_.transfer.record(slot.copied);
    device_.compute.hold_until(slot.copied);
    launch(view(target, filled_));
    device_.compute.record(slot.consumed);
    turn_ = 1 - turn_;
    filled_ = 0;
}

}  // namespace spriss::gpu
