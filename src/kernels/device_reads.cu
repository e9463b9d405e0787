#include "kernels/device_reads.cuh"

#include <chrono>
#include <cstring>

#include "kernels/context.cuh"

namespace spriss::gpu {
namespace {

// A window that starts in a chunk's last cell reads this far past it.
constexpr std::size_t kOverlapCells = std::size_t{4} * (detail::kLimbs<LongestWord> + 1);
constexpr std::size_t kMaxChunkCells = std::size_t{1} << 22;

// A multiple of 4 cells, which is a word of bases.
std::size_t chunk_cells_for(const Device& device, std::uint64_t kmers) {
    const std::uint64_t wanted = std::min(device.usable_bytes / 128, kmers / 4);
    return std::clamp<std::uint64_t>(wanted, 64, kMaxChunkCells) / 4 * 4;
}

void launch_nothing(const ChunkView& /*chunk*/) {}

}  // namespace

DeviceReads::DeviceReads(const Device& device, std::uint64_t expected_kmers, bool with_bags, bool keep)
    : device_(device),
      with_bags_(with_bags),
      keeping_(keep),
      chunk_cells_(chunk_cells_for(device, expected_kmers)) {
    for (Slot& slot : slots_) {
        slot.host = {device, chunk_bytes()};
        slot.device = {device, chunk_bytes()};
    }
}

std::size_t DeviceReads::bags_offset() const { return 2 * (chunk_cells_ + ChunkView::kReadableCells); }

ChunkView DeviceReads::view(const Chunk& memory, std::size_t cells) const {
    return {reinterpret_cast<const std::uint64_t*>(memory.data()), memory.data() + starts_offset(),
            with_bags_ ? reinterpret_cast<const std::uint32_t*>(memory.data() + bags_offset()) : nullptr,
            static_cast<std::uint32_t>(cells)};
}

bool DeviceReads::send_ahead(const PackedBatch& batch) {
    if (keeping_) append(batch, launch_nothing);
    return keeping_;
}

void DeviceReads::end_ahead(std::uint64_t kmers) {
    submit_rest(launch_nothing);
    all_resident_ = keeping_ && kmers_ == kmers;
    if (!all_resident_) resident_.clear();
}

void DeviceReads::for_each(PackedReads& reads, const Launcher& launch) {
    if (all_resident_) {
        for (const Resident& chunk : resident_) {
            device_.workspace.check_cancelled();
            launch(view(chunk.memory, chunk.cells));
        }
        return;
    }
    kmers_ = 0;
    reads.for_each([&](const PackedBatch& batch) { append(batch, launch); });
    submit_rest(launch);
    all_resident_ = keeping_;
}

void DeviceReads::release() {
    resident_.clear();
    for (Slot& slot : slots_) {
        slot.host = {};
        slot.device = {};
    }
}

// Threads copy side by side, and the last to finish in a full chunk sends it.
void DeviceReads::append(const PackedBatch& batch, const Launcher& launch) {
    const CurrentDevice current(device_.index);
    kmers_ += batch.kmers;
    for (std::size_t done = 0; done < batch.cells();) {
        const auto [slot, first, cells] = claim(batch.cells() - done);
        // The last k-mers of a full chunk need the bases that follow, so those are copied too. Elsewhere the
        // copy stops at the batch's end, which no k-mer crosses: the cells after it belong to another thread.
        const std::size_t overlap = first + cells == chunk_cells_ ? kOverlapCells : 0;
        std::uint8_t* const host = slot.host.data();
        std::memcpy(host + 2 * first, reinterpret_cast<const std::uint8_t*>(batch.bases()) + 2 * done,
                    2 * (cells + overlap));
        if (with_bags_) std::memcpy(host + bags_offset() + 4 * first, &batch.bags[done], 4 * cells);
        std::memcpy(host + starts_offset() + first, batch.starts() + done, cells);
        done += cells;
        const std::scoped_lock lock(mutex_);
        if (--slot.writers == 0 && slot.claimed == chunk_cells_) submit(slot, launch);
    }
}

DeviceReads::Claim DeviceReads::claim(std::size_t wanted) {
    std::unique_lock lock(mutex_);
    // Plain `wait` would need GCC 12's libstdc++, which RHEL 9 lacks.
    while (slots_[turn_].claimed == chunk_cells_) submitted_.wait_for(lock, std::chrono::minutes(1));
    Slot& slot = slots_[turn_];
    if (slot.claimed == 0) slot.copied.wait();
    const Claim granted{slot, slot.claimed, std::min(wanted, chunk_cells_ - slot.claimed)};
    slot.claimed += granted.cells;
    ++slot.writers;
    if (slot.claimed == chunk_cells_) turn_ = 1 - turn_;
    return granted;
}

void DeviceReads::copy_chunk(const Slot& slot, const Chunk& to, std::size_t cells) const {
    const auto copy = [&](std::size_t offset, std::size_t bytes) {
        device_.transfer.copy(to.data() + offset, slot.host.data() + offset, bytes, cudaMemcpyHostToDevice);
    };
    copy(0, 2 * (cells + kOverlapCells));
    if (with_bags_) copy(bags_offset(), 4 * cells);
    copy(starts_offset(), cells);
}

void DeviceReads::submit(Slot& slot, const Launcher& launch) {
    // Free the slot and wake the other threads first, so that none is left waiting if a call below throws.
    std::size_t cells = std::exchange(slot.claimed, 0);
    submitted_.notify_all();
    while (cells % 4 != 0) slot.host.data()[starts_offset() + cells++] = 0;

    if (keeping_ && (slots_.size() + resident_.size() + 1) * chunk_bytes() > device_.usable_bytes / 3) {
        keeping_ = false;
        resident_.clear();
    }
    if (keeping_) resident_.push_back({{device_, chunk_bytes()}, cells});
    const Chunk& target = keeping_ ? resident_.back().memory : slot.device;

    device_.transfer.hold_until(slot.consumed);
    copy_chunk(slot, target, cells);
    device_.transfer.record(slot.copied);
    device_.compute.hold_until(slot.copied);
    launch(view(target, cells));
    device_.compute.record(slot.consumed);
}

void DeviceReads::submit_rest(const Launcher& launch) {
    if (slots_[turn_].claimed > 0) submit(slots_[std::exchange(turn_, 1 - turn_)], launch);
}

}  // namespace spriss::gpu
