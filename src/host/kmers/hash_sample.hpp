// The exact counts of those k-mers whose sampling hash lies in the lowest 1/s of its range, in fixed memory.
//
// The table has many shards, and s doubles whenever one of them is full. It ends as the least power of two at
// which every shard fits, so it depends only on the k-mers, and not on their order.
#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/memory.hpp"
#include "shared/sampling_hash.hpp"

namespace spriss {

class HashSample {
    static constexpr unsigned kShardBits = 6;
    static constexpr std::size_t kShards = 1 << kShardBits;

    struct Slot {
        std::uint64_t key;
        std::uint64_t count : 58;  // 0 in an empty slot
        std::uint64_t level : 6;   // the k-mer is in the sample while s is at most 2 to this power
    };

public:
    // At this size, a table that has filled holds a quarter to half a million k-mers.
    static constexpr unsigned kSlotBits = 14;
    static constexpr std::uint64_t kBytes = (kShards * sizeof(Slot)) << kSlotBits;

    explicit HashSample(unsigned slot_bits = kSlotBits);

    // No k-mer with a higher sampling hash is wanted any more.
    [[nodiscard]] std::uint32_t ceiling() const {
        return ~std::uint32_t{0} >> level_.load(std::memory_order_relaxed);
    }

    // For one thread.
    class Writer {
    public:
        explicit Writer(HashSample& sample) : sample_(sample) {}

        void add(detail::Pick pick) {
            const std::size_t shard = pick.key >> (64 - kShardBits);
            waiting_[shard][sizes_[shard]++] = pick;
            if (sizes_[shard] == kWaiting) send(shard);
        }
        void flush();

    private:
        static constexpr std::size_t kWaiting = 256;
        void send(std::size_t shard);

        HashSample& sample_;
        std::vector<std::array<detail::Pick, kWaiting>> waiting_{kShards};
        std::array<std::size_t, kShards> sizes_{};
    };

    // Call these two only after the last flush. The sample holds one k-mer in `one_in()`.
    [[nodiscard]] std::uint64_t one_in() const { return std::uint64_t{1} << level_; }
    // The histogram of the sample's counts, in parts that are independent samples.
    [[nodiscard]] std::vector<Histogram> histograms(std::size_t parts) const;

private:
    struct Shard {
        std::mutex mutex;
        std::span<Slot> slots;
        std::size_t size = 0;
        unsigned level = 0;  // it holds no k-mer of a lower one
    };

    void add(Shard& shard, std::span<const detail::Pick> picks);
    void make_room(Shard& shard);
    [[nodiscard]] std::size_t home(std::uint64_t key) const { return key << kShardBits >> (64 - slot_bits_); }
    [[nodiscard]] Slot& slot_for(const Shard& shard, std::uint64_t key) const;

    unsigned slot_bits_;
    Array<Slot> slots_;
    std::array<Shard, kShards> shards_;
    std::atomic<unsigned> level_ = 0;  // s is 2 to this power
};

}  // namespace spriss
