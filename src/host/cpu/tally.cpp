#include "host/cpu/tally.hpp"

#include <bit>
#include <mutex>
#include <numeric>

#include "host/base/bins.hpp"
#include "host/cpu/super_kmer.hpp"

namespace spriss {
namespace {

// Runs whose minimizer no candidate has are dropped whole. The others queue by bin, so that a bin's small
// table is locked and brought into the cache once for thousands of look-ups.
template <class Word>
class Tally {
public:
    Tally(KmerShape shape, std::span<const Kmer> candidates, std::uint32_t bags, Workspace& workspace)
        : shape_(shape),
          candidates_(candidates),
          workspace_(workspace),
          bag_words_(divide_up(bags, 64)),
          filter_(std::bit_ceil(std::clamp<std::size_t>(candidates.size() / 16, 1, 1 << 26))),
          tables_(kBins),
          members_(candidates.size()) {
        build();
    }

    std::vector<std::uint64_t> run(PackedReads& reads) {
        PerWorker<Queues> queues(workspace_.workers);
        reads.for_each([&](const PackedBatch& batch) { enqueue(batch, queues.local()); });
        queues.finish(workspace_.workers, [&](Queues& local) {
            for (std::size_t bin = 0; bin < kBins; ++bin) flush(bin, local);
        });
        std::vector<std::uint64_t> totals(candidates_.size());
        workspace_.workers.for_each(kBins, [&](std::size_t bin) {
            const Table& table = tables_[bin];
            for (const std::uint32_t index : table.members) {
                totals[index] = total(table, table.find(to_word<Word>(candidates_[index])));
            }
        });
        return totals;
    }

private:
    using Run = SuperKmer<Word>;
    static constexpr std::size_t kBins = std::size_t{1} << kMaxBinBits;
    static constexpr std::size_t kQueueRuns = kPageBytes / sizeof(Run);
    static constexpr std::size_t kSlotsPerCandidate = 3;

    struct [[gnu::packed, gnu::aligned(8)]] Slot {
        Word kmer;
        std::uint64_t count;  // 0 if empty, and otherwise 1 more than the occurrences
    };

    struct Table {
        std::mutex mutex;
        std::span<std::uint32_t> members;
        std::span<Slot> slots;
        std::uint64_t* bag_bits = nullptr;  // for each slot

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

    struct Queues {
        Tile<Word> tile;
        Expansion<Word> expansion;
        Array<Run> runs{kBins * kQueueRuns};
        std::array<std::uint32_t, kBins> sizes{};
    };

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
        bag_bits_ = Array<std::uint64_t>(slots_.size() * bag_words_);
        workspace_.workers.for_each(kBins, [&](std::size_t bin) {
            const std::size_t begin = bin == 0 ? 0 : ends[bin - 1];
            const std::size_t first_slot = kSlotsPerCandidate * begin + bin;
            Table& table = tables_[bin];
            table.members = std::span(members_).subspan(begin, ends[bin] - begin);
            table.slots = {&slots_[first_slot], kSlotsPerCandidate * table.members.size() + 1};
            table.bag_bits = bag_bits_.data() + first_slot * bag_words_;
            for (const std::uint32_t index : table.members) {
                const auto kmer = to_word<Word>(candidates_[index]);
                table.slots[table.find(kmer)] = {kmer, 1};
            }
        });
    }

    void enqueue(const PackedBatch& batch, Queues& queues) {
        each_super_kmer(batch, shape_.k, queues.tile, [&](const Run& run, std::uint32_t hash) {
            const std::size_t bin = bin_of(hash);
            Run* const place = &queues.runs[bin * kQueueRuns + queues.sizes[bin]];
            __builtin_prefetch(place + 128 / sizeof(Run), 1);
            *place = run;
            queues.sizes[bin] += std::uint32_t{(filter_bits(hash) & ~filter_word(hash)) == 0};
            if (queues.sizes[bin] == kQueueRuns) flush(bin, queues);
        });
    }

    void flush(std::size_t bin, Queues& queues) {
        constexpr std::size_t kStep = Expansion<Word>::kRuns;
        const std::span<const Run> runs(&queues.runs[bin * kQueueRuns], std::exchange(queues.sizes[bin], 0));
        Table& table = tables_[bin];
        const std::scoped_lock lock(table.mutex);
        for (std::size_t done = 0; done < runs.size(); done += kStep) {
            const std::span<const Run> part = runs.subspan(done, std::min(kStep, runs.size() - done));
            std::array<std::uint32_t, kStep> bags{};
            std::ranges::transform(part, bags.begin(), &Run::label);
            expand(part, bags.data(), shape_, queues.expansion);
            look_up(queues.expansion, table);
        }
    }

    void look_up(const Expansion<Word>& expansion, const Table& table) const {
        const std::span<const Word> kmers = std::span(expansion.kmers).first(expansion.size);
        for (const Word kmer : kmers) __builtin_prefetch(&table.slots[table.home(kmer)], 1);
        if (bag_words_ == 0) {
            for (const Word kmer : kmers) {
                Slot& slot = table.slots[table.find(kmer)];
                slot.count += std::uint64_t{slot.count != 0};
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
    std::vector<std::uint64_t> filter_;
    std::vector<Table> tables_;
    std::vector<std::uint32_t> members_;
    Array<Slot> slots_;
    Array<std::uint64_t> bag_bits_;
};

}  // namespace

std::vector<std::uint64_t> tally_on_cpu(PackedReads& reads, KmerShape shape, std::span<const Kmer> candidates,
                                        std::uint32_t bags, Workspace& workspace) {
    return with_word(
        shape.k, [&]<class Word>() { return Tally<Word>(shape, candidates, bags, workspace).run(reads); });
}

}  // namespace spriss
