#include "host/sampling/sampled_reads.hpp"

#include <atomic>
#include <bit>

#include "host/kmers/kmer_text.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

struct Scratch {
    PackedBatch batch;
    std::vector<std::uint64_t> units;
    std::vector<std::size_t> cells;
    std::vector<std::uint32_t> seen;
};

// Clears the start of each k-mer that occurs earlier in the read. `seen` hashes k-mers to their offset + 1.
template <class Word>
void hide_repeats(PackedBatch& batch, std::size_t cell, NumberedBatch::Entry& entry, KmerShape shape,
                  std::vector<std::uint32_t>& seen) {
    const auto kmer_at = [&](std::uint32_t offset) {
        const Word window = detail::window_at<Word>(batch.bases(), cell * kCellBases + offset);
        return detail::kmer_of_window(window, shape.k, shape.canonical);
    };
    constexpr std::size_t kSparseUpTo = 1 << 12;
    seen.assign(std::bit_ceil(std::size_t{entry.kmers} * (entry.kmers < kSparseUpTo ? 8 : 2)), 0);
    const int shift = 64 - std::countr_zero(seen.size());
    std::uint8_t* starts = batch.start_bytes(cell);
    for (std::uint32_t offset = 0; offset < entry.cells * kCellBases; ++offset) {
        const auto bit = static_cast<std::uint8_t>(1U << offset % 8);
        if ((starts[offset / 8] & bit) == 0) continue;
        const Word kmer = kmer_at(offset);
        std::size_t slot = hash_kmer(kmer) >> shift;
        while (seen[slot] != 0 && kmer_at(seen[slot] - 1) != kmer) slot = (slot + 1) & (seen.size() - 1);
        if (seen[slot] == 0) {
            seen[slot] = offset + 1;
        } else {
            starts[offset / 8] ^= bit;
            --entry.kmers;
        }
    }
}

}  // namespace

std::uint64_t SampledReads::expected_kmers() const {
    return static_cast<std::uint64_t>(expected_sample_kmers(plan_));
}

void SampledReads::visit(bool release, const Visitor& visitor) {
    PerWorker<Scratch> scratches(workers_);
    std::atomic<std::uint64_t> drawn_kmers = 0;
    store_.visit(release, [&](NumberedBatch& kept) {
        Scratch& scratch = scratches.local();
        PackedBatch& batch = scratch.batch;
        const auto flush = [&] {
            if (batch.cells() > 0) visitor(batch);
            batch.clear();
        };
        scratch.units.resize(kept.entries.size());
        scratch.cells.resize(kept.entries.size());
        for (std::size_t i = 0, cell = 0; i < kept.entries.size(); cell += kept.entries[i++].cells) {
            scratch.units[i] = kept.entries[i].unit;
            scratch.cells[i] = cell;
        }
        const std::vector<Draws::Draw> draws = draws_.of(scratch.units);
        std::uint64_t kmers = 0;
        for (const Draws::Draw& draw : draws) kmers += kept.entries[draw.index].kmers;
        for (const Draws::Draw& draw : draws) {
            NumberedBatch::Entry& entry = kept.entries[draw.index];
            const std::size_t cell = scratch.cells[draw.index];
            if (view_.once_per_read && draw.earlier == 0) {
                with_word(plan_.k, [&]<class Word>() {
                    hide_repeats<Word>(kept.batch, cell, entry, {plan_.k, plan_.canonical}, scratch.seen);
                });
            }
            if (view_.bags != 0 && draw.bag - view_.first_bag >= view_.bags) continue;
            copy_read(kept.batch, cell, entry, batch);
            if (view_.bags != 0)
                batch.bags.resize(batch.cells(), static_cast<std::uint32_t>(draw.bag - view_.first_bag));
            if (batch.cells() >= kBatchCells) flush();
        }
        flush();
        drawn_kmers += kmers;
    });
    drawn_kmers_ = drawn_kmers;
}

}  // namespace spriss
