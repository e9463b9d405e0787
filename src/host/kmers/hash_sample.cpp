#include "host/kmers/hash_sample.hpp"

#include <bit>

#include "host/kmers/histogram_part.hpp"

namespace spriss {

HashSample::HashSample(unsigned slot_bits) : slot_bits_(slot_bits), slots_(kShards << slot_bits) {
    for (std::size_t i = 0; i < kShards; ++i)
        shards_[i].slots = {&slots_[i << slot_bits], std::size_t{1} << slot_bits};
}

void HashSample::Writer::send(std::size_t shard) {
    sample_.add(sample_.shards_[shard], std::span(waiting_[shard]).first(std::exchange(sizes_[shard], 0)));
}

void HashSample::Writer::flush() {
    for (std::size_t shard = 0; shard < kShards; ++shard) send(shard);
}

HashSample::Slot& HashSample::slot_for(const Shard& shard, std::uint64_t key) const {
    std::size_t index = home(key);
    while (shard.slots[index].count != 0 && shard.slots[index].key != key)
        index = (index + 1) & (shard.slots.size() - 1);
    return shard.slots[index];
}

void HashSample::add(Shard& shard, std::span<const detail::Pick> picks) {
    for (const detail::Pick& pick : picks) __builtin_prefetch(&shard.slots[home(pick.key)], 1);
    const std::scoped_lock lock(shard.mutex);
    if (shard.level < level_) make_room(shard);
    for (const detail::Pick& pick : picks) {
        const auto level =
            static_cast<unsigned>(std::countl_zero(static_cast<std::uint32_t>(pick.sampling_hash)));
        if (level < shard.level) continue;
        Slot& slot = slot_for(shard, pick.key);
        shard.size += slot.count == 0 ? 1 : 0;
        slot.key = pick.key;
        slot.level = level & 63;
        ++slot.count;
        while (shard.size > shard.slots.size() / 2) make_room(shard);
    }
}

// Drops the shard's k-mers that are below the sample's level. If the shard is behind that level, catching up
// may free enough room, so only a shard that is full at the current level raises it.
void HashSample::make_room(Shard& shard) {
    constexpr unsigned kHighestLevel = 31;
    if (shard.level == kHighestLevel)
        throw Error("too many k-mers differ only in their middle to be sampled. Give a lower -k, or --exact");
    unsigned own = shard.level;
    level_.compare_exchange_strong(own, own + 1);
    shard.level = level_;
    std::vector<Slot> kept(shard.size + 1);
    shard.size = 0;
    for (Slot& slot : shard.slots) {
        kept[shard.size] = std::exchange(slot, {});
        // An empty slot has level 0, so it goes too.
        shard.size += kept[shard.size].level >= shard.level ? 1U : 0U;
    }
    for (const Slot& slot : std::span(kept).first(shard.size)) slot_for(shard, slot.key) = slot;
}

std::vector<Histogram> HashSample::histograms(std::size_t parts) const {
    std::vector<Histogram> histograms(parts);
    const unsigned level = level_;
    for (std::size_t part = 0; part < parts; ++part) {
        HistogramPart counts;
        for (std::size_t shard = part; shard < kShards; shard += parts) {
            for (const Slot& slot : shards_[shard].slots) {
                if (slot.count != 0 && slot.level >= level) counts.add(slot.count);
            }
        }
        counts.add_to(histograms[part]);
    }
    return histograms;
}

}  // namespace spriss
