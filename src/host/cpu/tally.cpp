#include "host/cpu/tally.hpp"

#include <bit>
#include <mutex>
#include <numeric>

#include "host/base/bins.hpp"
#include "host/cpu/super_kmer.hpp"

namespace spriss {
namespace {

// Runs whose minimizer no candidate has are dropped whole. The others queue by bin, so that a bin's small
// table is locked and brought into the cache once for thousands of look-ups. Runs that recur are only
// counted, and looked up once at the end.
template <class Word>
class Tally {
public:
    Tally(KmerShape shape, std::span<const Kmer> candidates, std::uint32_t bags, Workspace& workspace)
        : shape_(shape),
          candidates_(candidates),
          workspace_(workspace),
          bag_words_(divide_up(bags, 64)),
          queue_runs_(queue_runs_for(candidates.size(), workspace.budget)),
          filter_(std::bit_ceil(std::clamp<std::size_t>(candidates.size() / 64, 1, 1 << 26))),
          tables_(kBins),
          members_(candidates.size()) {
        build();
    }

    std::vector<std::uint64_t> run(PackedReads& reads) {
        PerWorker<Queues> queues(workspace_.workers);
        reads.for_each([&](const PackedBatch& batch) { enqueue(batch, queues.local(queue_runs_)); });
        queues.finish(workspace_.workers, [&](Queues& local) {
            for (std::size_t bin = 0; bin < kBins; ++bin) flush(bin, local);
        });
        std::vector<std::uint64_t> totals(candidates_.size());
        PerWorker<Pending> pending(workspace_.workers);
        workspace_.workers.for_each(kBins, [&](std::size_t bin) {
            const Table& table = tables_[bin];
            Pending& rest = pending.local();
            for (const Held& held : table.held) {
                rest.add(held.run, held.times);
                if (rest.full()) look_up(rest, table);
            }
            look_up(rest, table);
            for (const std::uint32_t index : table.members) {
                totals[index] = total(table, table.find(to_word<Word>(candidates_[index])));
            }
        });
        return totals;
    }

private:
    using Run = SuperKmer<Word>;
    static constexpr std::size_t kBins = std::size_t{1} << kMaxBinBits;
    static constexpr std::size_t kSlotsPerCandidate = 3;

    struct [[gnu::packed, gnu::aligned(8)]] Slot {
        Word kmer;
        std::uint64_t count;  // 0 if empty, and otherwise 1 more than the occurrences
    };

    struct Held {
        Run run;
        std::uint64_t times;
    };

    // Runs on their way to a look-up.
    struct Pending {
        std::size_t size = 0;
        std::array<Run, Expansion<Word>::kRuns> runs{};
        std::array<std::uint32_t, Expansion<Word>::kRuns> times{};
        Expansion<Word> expansion;

        void add(const Run& run, std::uint64_t count) {
            runs[size] = run;
            times[size] = static_cast<std::uint32_t>(count);
            size += count != 0 ? 1 : 0;
        }
        [[nodiscard]] bool full() const { return size == runs.size(); }
    };

    struct Lookup {
        std::span<Slot> slots;

        [[nodiscard]] std::size_t home(Word kmer) const {
            return (hash_kmer(kmer) >> 32) * slots.size() >> 32;
        }
        // The k-mer's slot, or an empty one.
        [[nodiscard]] std::size_t find(Word kmer) const {
            std::size_t index = home(kmer);
            while (holds_another<Word>(slots[index].kmer, slots[index].count, kmer)) [[unlikely]] {
                if (++index == slots.size()) index = 0;
            }
            return index;
        }
    };

    struct Table : Lookup {
        std::mutex mutex;
        std::span<std::uint32_t> members;
        std::span<Held> held;
        std::uint64_t* bag_bits = nullptr;  // for each slot
    };

    struct Queues {
        explicit Queues(std::size_t queue_runs) : runs(kBins * queue_runs) {}

        Tile<Word> tile;
        std::array<std::uint16_t, kTileCells * kCellBases> passed{};
        Pending pending;
        Array<Run> runs;
        std::array<std::uint32_t, kBins> sizes{};
    };

    // Long enough to use a table's cache lines several times over. Not a power of two, or the queues would
    // share cache sets.
    static std::size_t queue_runs_for(std::size_t candidates, const Budget& budget) {
        const std::size_t bytes = std::clamp<std::size_t>(budget.scratch / 8, kBins * kPageBytes, 32 * kMiB);
        return std::min(bytes / kBins / sizeof(Run), std::bit_ceil(2 * candidates / kBins + 64)) + 4;
    }
    static std::size_t bin_of(std::uint32_t hash) { return hash >> (32 - kMaxBinBits); }
    std::uint64_t& filter_word(std::uint32_t hash) { return filter_[hash >> 6 & (filter_.size() - 1)]; }
    static std::uint64_t filter_bits(std::uint32_t hash) { return 1ULL << hash % 64 | 1ULL << (hash >> 26); }

    // Each candidate is packed as a read, so that its minimizer comes from the code that cuts the reads.
    [[nodiscard]] std::vector<std::uint32_t> minimizer_hashes() const {
        constexpr std::size_t kTaskSize = 1 << 12;
        std::vector<std::uint32_t> hashes(candidates_.size());
        PerWorker<Tile<Word>> tiles(workspace_.workers);
        workspace_.workers.for_each(divide_up(hashes.size(), kTaskSize), [&](std::size_t task) {
            std::size_t index = task * kTaskSize;
            PackedBatch batch;
            for (const Kmer kmer : candidates_.subspan(index, std::min(kTaskSize, hashes.size() - index))) {
                const std::size_t cell = batch.extend(cells_for(shape_.k));
                store(batch.base_bytes(cell), ~detail::reverse_complement(to_word(kmer), shape_.k));
                store(batch.start_bytes(cell), WideWord{1});
            }
            each_super_kmer(batch, shape_.k, tiles.local(),
                            [&](const Run&, std::uint32_t hash) { hashes[index++] = hash; });
        });
        return hashes;
    }

    void build() {
        const std::vector<std::uint32_t> hashes = minimizer_hashes();
        std::array<std::size_t, kBins> ends{};
        for (const std::uint32_t hash : hashes) {
            filter_word(hash) |= filter_bits(hash);
            ++ends[bin_of(hash)];
        }
        std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});
        for (std::uint32_t index = 0; index < hashes.size(); ++index)
            members_[ends[bin_of(hashes[index])]++] = index;

        slots_ = Array<Slot>(kSlotsPerCandidate * hashes.size() + kBins);
        held_ = Array<Held>(hashes.size() + kBins);
        bag_bits_ = Array<std::uint64_t>(slots_.size() * bag_words_);
        workspace_.workers.for_each(kBins, [&](std::size_t bin) {
            const std::size_t begin = bin == 0 ? 0 : ends[bin - 1];
            const std::size_t first_slot = kSlotsPerCandidate * begin + bin;
            Table& table = tables_[bin];
            table.members = std::span(members_).subspan(begin, ends[bin] - begin);
            table.slots = {&slots_[first_slot], kSlotsPerCandidate * table.members.size() + 1};
            table.held = {&held_[begin + bin], table.members.size() + 1};
            table.bag_bits = bag_bits_.data() + first_slot * bag_words_;
            for (const std::uint32_t index : table.members) {
                const auto kmer = to_word<Word>(candidates_[index]);
                table.slots[table.find(kmer)] = {kmer, 1};
            }
        });
    }

    void enqueue(const PackedBatch& batch, Queues& queues) {
        Tile<Word>& tile = queues.tile;
        for (std::size_t cell = 0; cell < batch.cells(); cell += kTileCells) {
            cut_tile(batch, cell, shape_.k, tile);
            // A loop of its own, so that many reads of the filter are under way at once.
            std::size_t size = 0;
            for (std::size_t i = 0; i < tile.size; ++i) {
                queues.passed[size] = static_cast<std::uint16_t>(i);
                size += std::size_t{(filter_bits(tile.hashes[i]) & ~filter_word(tile.hashes[i])) == 0};
            }
            for (const std::size_t i : std::span(queues.passed).first(size)) {
                const std::size_t bin = bin_of(tile.hashes[i]);
                Run* const place = &queues.runs[bin * queue_runs_ + queues.sizes[bin]];
                __builtin_prefetch(place + 128 / sizeof(Run), 1);
                *place = tile.runs[i];
                if (++queues.sizes[bin] == queue_runs_) flush(bin, queues);
            }
        }
    }

    // A run holds its place for good once it has come twice. Until then a newcomer pushes it out.
    void flush(std::size_t bin, Queues& queues) {
        constexpr std::size_t kAhead = 16;
        const std::span<const Run> runs(&queues.runs[bin * queue_runs_], std::exchange(queues.sizes[bin], 0));
        Table& table = tables_[bin];
        const auto place_of = [held = table.held](const Run& run) {
            return &held[(run.hash() >> 32) * held.size() >> 32];
        };
        const std::scoped_lock lock(table.mutex);
        for (std::size_t i = 0; i < runs.size(); ++i) {
            __builtin_prefetch(place_of(runs[std::min(i + kAhead, runs.size() - 1)]), 1);
            Held& held = *place_of(runs[i]);
            const std::uint64_t recurs = runs[i].equals(held.run) & std::size_t{held.times < UINT32_MAX};
            const std::array<Held, 2> both{Held{held.run, held.times + recurs}, Held{runs[i], 1 - recurs}};
            const std::size_t staying = both[0].times + recurs < 2 ? 1 : 0;
            held = both[staying];
            queues.pending.add(both[1 - staying].run, both[1 - staying].times);
            if (queues.pending.full()) look_up(queues.pending, table);
        }
        look_up(queues.pending, table);
    }

    void look_up(Pending& pending, const Table& table) const {
        const std::span<const Run> runs(pending.runs.data(), std::exchange(pending.size, 0));
        if (bag_words_ > 0) std::ranges::transform(runs, pending.times.begin(), &Run::label);
        expand(runs, pending.times.data(), shape_, pending.expansion);
        const Expansion<Word>& expansion = pending.expansion;
        const std::span<const Word> kmers = std::span(expansion.kmers).first(expansion.size);
        if (bag_words_ == 0) {
            constexpr std::size_t kAhead = 32;
            const Lookup local{table.slots};  // or each store to a slot would force a reload
            for (const Word kmer : kmers.first(std::min(kAhead, kmers.size())))
                __builtin_prefetch(&local.slots[local.home(kmer)], 1);
            for (std::size_t i = 0; i < kmers.size(); ++i) {
                __builtin_prefetch(&local.slots[local.home(kmers[std::min(i + kAhead, kmers.size() - 1)])],
                                   1);
                Slot& slot = local.slots[local.find(kmers[i])];
                slot.count += expansion.values[i] * std::uint64_t{slot.count != 0};
            }
            return;
        }
        // Misses mark empty slots, which nothing reads.
        for (std::size_t i = 0; i < kmers.size(); ++i) {
            const std::uint32_t bag = expansion.values[i];
            table.bag_bits[table.find(kmers[i]) * bag_words_ + bag / 64] |= std::uint64_t{1} << bag % 64;
        }
    }

    [[nodiscard]] std::uint64_t total(const Table& table, std::size_t slot) const {
        std::uint64_t sum = table.slots[slot].count - 1;
        for (std::size_t word = 0; word < bag_words_; ++word) {
            sum += static_cast<std::uint64_t>(std::popcount(table.bag_bits[slot * bag_words_ + word]));
        }
        return sum;
    }

    KmerShape shape_;
    std::span<const Kmer> candidates_;
    Workspace& workspace_;
    std::size_t bag_words_;
    std::size_t queue_runs_;
    std::vector<std::uint64_t> filter_;
    std::vector<Table> tables_;
    std::vector<std::uint32_t> members_;
    Array<Slot> slots_;
    Array<Held> held_;
    Array<std::uint64_t> bag_bits_;
};

}  // namespace

std::vector<std::uint64_t> tally_on_cpu(PackedReads& reads, KmerShape shape, std::span<const Kmer> candidates,
                                        std::uint32_t bags, Workspace& workspace) {
    return with_word(
        shape.k, [&]<class Word>() { return Tally<Word>(shape, candidates, bags, workspace).run(reads); });
}

}  // namespace spriss
