#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>

#include "host/cpu/super_kmer.hpp"
#include "host/system/memory.hpp"
#include "host/system/scatter.hpp"

namespace spriss {

// Counts k-mers, or super-k-mers, in a hash table with linear probing. It is meant to be mostly empty, and to
// be emptied often, so it lists the slots that are in use.
template <class Key>
class CountTable {
public:
    struct Slot {
        Key key;
        std::uint64_t count;  // 0 in an empty slot
    };

    // For an empty table. The capacity is a power of two.
    void set_capacity(std::size_t capacity) {
        capacity_ = capacity;
        if (slots_.size() >= capacity) return;
        slots_ = {};
        slots_ = Array<Slot>(capacity);
        used_ = Array<std::uint32_t>(capacity);
    }

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] bool has_room(std::size_t keys) const { return size_ + keys <= capacity_ / 4 * 3; }

    // Adds `weight(i)` to the count of each key. There must be room for them all.
    template <class Weight>
    void add(std::span<const Key> keys, Weight weight) {
        Slot* const slots = slots_.data();
        const int shift = 64 - std::countr_zero(capacity_);
        const std::size_t mask = capacity_ - 1;
        // For each key: first its home slot, and then twice the slot that it took, plus 1 if that was empty.
        std::uint32_t* const visits = &used_[size_];
        for (std::size_t i = 0; i < keys.size(); ++i) {
            visits[i] = static_cast<std::uint32_t>(hash_of(keys[i]) >> shift);
            __builtin_prefetch(&slots[visits[i]], 1);
        }
        for (std::size_t i = 0; i < keys.size(); ++i) {
            const Key& key = keys[i];
            std::size_t index = visits[i];
            // A hit and an empty slot both stop a probe, and which of them comes cannot be predicted, so they
            // are folded into one test.
            while (std::min(slots[index].count, difference(slots[index].key, key)) != 0) [[unlikely]] {
                index = (index + 1) & mask;
            }
            const std::uint64_t count = slots[index].count;
            slots[index].count = count + weight(i);
            slots[index].key = key;
            visits[i] = static_cast<std::uint32_t>(2 * index + (count == 0 ? 1 : 0));
        }
        // New slots are listed in a loop of their own, for the reason that `scatter` gives.
        std::uint32_t* used = visits;
        scatter(
            keys.size(), [&](std::size_t i) { return visits[i]; },
            [&](std::size_t /*i*/, std::uint32_t visit) {
                *used = visit / 2;
                used += visit % 2;
            });
        size_ = static_cast<std::size_t>(used - used_.data());
    }

    // Empties the table. `take(size, slot_at)` must call `slot_at(i)` once for each i below `size`.
    template <class Take>
    void drain(Take take) {
        take(std::exchange(size_, 0), [slots = slots_.data(), used = used_.data()](std::size_t i) {
            Slot& slot = slots[used[i]];
            return Slot{slot.key, std::exchange(slot.count, 0)};
        });
    }
    void clear() {
        for (const std::uint32_t index : used_.first(std::exchange(size_, 0))) slots_[index].count = 0;
    }

private:
    static constexpr bool kHoldsRuns = requires(Key key) { key.words; };

    static std::uint64_t hash_of(const Key& key) {
        if constexpr (kHoldsRuns) {
            return key.hash();
        } else {
            return hash_kmer(key);
        }
    }

    // 0 if they are equal.
    static std::uint64_t difference(const Key& one, const Key& other) {
        std::uint64_t any = 0;
        for (std::size_t byte = 0; byte < sizeof(Key); byte += 8) {
            any |= load<std::uint64_t>(reinterpret_cast<const char*>(&one) + byte) ^
                   load<std::uint64_t>(reinterpret_cast<const char*>(&other) + byte);
        }
        return any;
    }

    Array<Slot> slots_;
    Array<std::uint32_t> used_;
    std::size_t capacity_ = 0;
    std::size_t size_ = 0;
};

}  // namespace spriss
