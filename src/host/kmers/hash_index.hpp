#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>

#include "host/kmers/words.hpp"
#include "host/system/memory.hpp"

namespace spriss {

// From hashes to values. A hash may have several values, and a look-up may also meet those of other hashes.
// Any number of threads may insert, and afterwards any number may look up.
class HashIndex {
public:
    static constexpr std::size_t kBytesPerValue = 19;
    static constexpr unsigned kNoLimit = ~0U;

    // It is quick up to this many values, and holds twice as many.
    explicit HashIndex(std::size_t values) : lines_(2 * values / kSlots + 1) {}

    // The value is left out, and false is returned, if a look-up of its hash already meets `limit` others.
    // NOLINTNEXTLINE(*-use-nodiscard): with no limit it is always true
    bool insert(std::uint64_t hash, std::uint64_t value, unsigned limit = kNoLimit) const {
        for (Line* line = home(hash);; line = after(line)) {
            const std::atomic_ref tags(line->tags);
            for (std::uint64_t seen = tags; true;) {
                // Counts the slots with this tag. The multiplication adds up the bytes, since a portable
                // build has no popcount instruction.
                const auto same = static_cast<unsigned>((slots_with(seen, hash) >> 7) * kOnes >> 56);
                if (same >= limit) return false;
                const auto used = static_cast<unsigned>(std::bit_width(seen)) / 8;
                if (used == kSlots) {
                    limit -= same;
                    break;
                }
                if (tags.compare_exchange_weak(seen, seen | tag(hash) << 8 * used)) {
                    line->values[used] = value;
                    return true;
                }
            }
        }
    }

    // GCC drops a call to a function that only prefetches, unless it is inlined first.
    [[gnu::always_inline]] void prefetch(std::uint64_t hash) const { __builtin_prefetch(home(hash)); }

    // The first value that `each` would visit, or 0 if the hash's own line has none. It is for prefetching.
    [[nodiscard]] std::uint64_t likely_value(std::uint64_t hash) const {
        const Line& line = *home(hash);
        const std::uint64_t slots = slots_with(line.tags, hash);
        const std::uint64_t value = line.values[static_cast<unsigned>(std::countr_zero(slots)) / 8 % 8];
        return slots != 0 ? value : 0;
    }

    // Calls `visit(value)` until it returns false.
    template <class Visit>
    void each(std::uint64_t hash, Visit visit) const {
        for (const Line* line = home(hash);; line = after(line)) {
            for (std::uint64_t slots = slots_with(line->tags, hash); slots != 0; slots &= slots - 1) {
                if (!visit(line->values[static_cast<unsigned>(std::countr_zero(slots)) / 8])) return;
            }
            if (line->tags >> 8 * (kSlots - 1) == 0) return;
        }
    }

private:
    static constexpr unsigned kSlots = 7;
    static constexpr std::uint64_t kOnes = 0x0101010101010101;

    // One cache line.
    struct Line {
        std::uint64_t tags;  // a byte for each slot, filled from the lowest: 0, or 128 + 7 bits of the hash
        std::array<std::uint64_t, kSlots> values;
    };

    static std::uint64_t tag(std::uint64_t hash) { return (hash >> 27 & 0x7f) | 0x80; }
    // The top bit of each byte that is the hash's tag.
    static std::uint64_t slots_with(std::uint64_t tags, std::uint64_t hash) {
        return tags & ~(((tags ^ tag(hash) * kOnes) & 0x7f * kOnes) + 0x7f * kOnes) & 0x80 * kOnes;
    }
    [[nodiscard]] Line* home(std::uint64_t hash) const {
        return &lines_[detail::high_half(WideWord{hash} * lines_.size())];
    }
    [[nodiscard]] Line* after(const Line* line) const {
        const auto next = static_cast<std::size_t>(line - lines_.data()) + 1;
        return &lines_[next == lines_.size() ? 0 : next];
    }

    Array<Line> lines_;
};

}  // namespace spriss
