// Counts given k-mers: they stay on the GPU in a hash table, and the reads stream past them.
#include <algorithm>
#include <bit>

#include "kernels/checksum.cuh"
#include "kernels/device_reads.cuh"
#include "kernels/download.cuh"
#include "kernels/each_kmer.cuh"
#include "kernels/operations.hpp"
#include "kernels/totals.cuh"
#include "kernels/upload.cuh"

namespace spriss::gpu {
namespace {

// A warp waits for its longest search, so the table is kept sparse.
constexpr std::uint32_t kSlotsPerCandidate = 4;
constexpr std::uint64_t kMaxCandidates = std::uint64_t{1} << 28;

struct TallyTotals {
    Counter kmers;
    Counter checksum;
};

// A hash table with linear probing, from a k-mer to its index among the candidates. An empty slot is 0. Any
// other holds index + 1 in the bits of `index_mask`, and bits of the k-mer's hash in the rest, so that most
// wrong candidates are rejected without being read.
template <class Word>
struct CandidateTable {
    static constexpr std::uint32_t kAbsent = ~0U;

    __device__ void insert(std::uint32_t index) const {
        const std::uint64_t hash = detail::hash_kmer(candidates[index]);
        std::uint32_t slot = home(hash);
        while (atomicCAS(&slots[slot], 0U, tag(hash) | (index + 1)) != 0) slot = after(slot);
    }

    [[nodiscard]] __device__ std::uint32_t find(Word kmer) const {
        const std::uint64_t hash = detail::hash_kmer(kmer);
        for (std::uint32_t slot = home(hash); slots[slot] != 0; slot = after(slot)) {
            const std::uint32_t index = (slots[slot] ^ tag(hash)) - 1;
            if (index < size && candidates[index] == kmer) return index;
        }
        return kAbsent;
    }

    [[nodiscard]] __device__ std::uint32_t home(std::uint64_t hash) const {
        return __umulhi(static_cast<std::uint32_t>(hash >> 32), kSlotsPerCandidate * size);
    }
    [[nodiscard]] __device__ std::uint32_t after(std::uint32_t slot) const {
        return slot + 1 == kSlotsPerCandidate * size ? 0 : slot + 1;
    }
    [[nodiscard]] __device__ std::uint32_t tag(std::uint64_t hash) const {
        return static_cast<std::uint32_t>(hash) & ~index_mask;
    }

    const Word* candidates;
    std::uint32_t* slots;
    std::uint32_t size;
    std::uint32_t index_mask;
};

// A candidate has a counter of occurrences, and if there are bags, `bag_words` with a bit for each bag.
struct TallyView {
    Counter* counts;
    Counter* bag_bits;
    std::uint32_t bag_words;
};

template <class Word>
SPRISS_KERNEL fill_table(CandidateTable<Word> table) {
    for (std::uint64_t i = grid_index(); i < table.size; i += grid_stride())
        table.insert(static_cast<std::uint32_t>(i));
}

template <class Word>
SPRISS_KERNEL look_up(ChunkView chunk, KmerShape shape, CandidateTable<Word> table, TallyView tally,
                      TallyTotals* totals) {
    Additions additions(tally.counts);
    unsigned kmers = 0;
    each_kmer<Word>(chunk, shape, [&](Word kmer, std::uint64_t cell) {
        ++kmers;
        const std::uint32_t index = table.find(kmer);
        if (index == table.kAbsent) return;
        if (tally.bag_words == 0) {
            additions.add_one(index);
        } else {
            const std::uint32_t bag = chunk.bags[cell];
            atomicOr(&tally.bag_bits[std::uint64_t{index} * tally.bag_words + bag / 64],
                     Counter{1} << bag % 64);
        }
    });
    additions.flush();
    add_from_block(&totals->kmers, kmers);
}

// If there are bags, sets each candidate's count to the number of its bag bits. Then computes the counts'
// checksum.
SPRISS_KERNEL close_counts(TallyView tally, std::uint32_t size, TallyTotals* totals) {
    Counter checksum = 0;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        Counter count = tally.counts[i];
        for (std::uint32_t word = 0; word < tally.bag_words; ++word)
            count += static_cast<Counter>(__popcll(tally.bag_bits[i * tally.bag_words + word]));
        tally.counts[i] = count;
        checksum += row_checksum(i, count);
    }
    add_from_block(&totals->checksum, checksum);
}

template <class Word>
void tally_part(DeviceReads& sent, PackedReads& reads, KmerShape shape, std::span<const Word> part,
                std::uint32_t bag_words, std::uint64_t* out) {
    const Device& device = sent.device();
    const Stream& stream = device.compute;
    const auto size = static_cast<std::uint32_t>(part.size());
    const DeviceBuffer<Word> candidates(device, size);
    const DeviceBuffer<std::uint32_t> slots(device, kSlotsPerCandidate * size);
    const DeviceBuffer<Counter> bits(device, std::uint64_t{size} * bag_words);
    const DeviceBuffer<Counter> counts(device, size);
    const CandidateTable<Word> table{candidates.data(), slots.data(), size, std::bit_ceil(size + 1) - 1};
    const TallyView view{counts.data(), bits.data(), bag_words};
    Totals<TallyTotals> totals(device);
    Upload<Word> upload(device, size);
    Download<Counter> download(device, size);

    stream.zero(slots);
    stream.zero(bits);
    stream.zero(counts);
    upload.whole(candidates.data(), part);
    stream.launch(fill_table<Word>, size, table);
    sent.for_each(reads, [&](const ChunkView& chunk) {
        stream.launch(look_up<Word>, chunk.cells, chunk, shape, table, view, totals.on_device());
    });
    stream.launch(close_counts, size, view, size, totals.on_device());

    download.start(counts.data(), size);
    TallyTotals owed = totals.read();
    check_conservation("cuda", owed.kmers, sent.kmers());
    for (std::uint64_t index = 0; index < size;) {
        for (const Counter count : download.next()) {
            owed.checksum -= row_checksum(index, count);
            out[index++] = count;
        }
    }
    if (owed.checksum != 0) throw_miscount("cuda", "the counts of the given k-mers fail their checksum");
}

}  // namespace

std::vector<std::uint64_t> tally(const Device& device, PackedReads& reads, KmerShape shape,
                                 const KmerList& candidates, std::uint32_t bags) {
    const auto words = static_cast<std::uint32_t>(divide_up(bags, 64));
    // The candidates get half of the GPU's memory, since reads that are kept there take up to a third.
    const std::uint64_t bytes_each =
        sizeof(Counter) * (limbs_for(shape.k) + words + 1) + kSlotsPerCandidate * sizeof(std::uint32_t);
    const std::uint64_t capacity = std::min(kMaxCandidates, device.usable_bytes / 2 / bytes_each);
    if (capacity == 0) device.out_of_memory();
    DeviceReads sent(device, reads.expected_kmers(), bags > 0, candidates.size() > capacity);
    std::vector<std::uint64_t> totals(candidates.size());
    for (std::size_t done = 0; done < candidates.size(); done += capacity) {
        const std::size_t size = std::min(capacity, candidates.size() - done);
        with_word(shape.k, [&]<class Word>() {
            const auto* part = reinterpret_cast<const Word*>(candidates.address<Word>(done));
            tally_part(sent, reads, shape, std::span(part, size), words, &totals[done]);
        });
    }
    return totals;
}

}  // namespace spriss::gpu
