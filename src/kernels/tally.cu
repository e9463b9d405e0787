#include <algorithm>

#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>

#include "kernels/checksum.cuh"
#include "kernels/device_reads.cuh"
#include "kernels/download.cuh"
#include "kernels/operations.hpp"

namespace spriss::gpu {
namespace {

struct TallyTotals {
    Counter kmers;
    Counter checksum;
};

// Finds each k-mer among the ascending candidates. A candidate has `words` counters: one of occurrences, or
// if there are `bags`, a bit for each bag.
template <class Word>
__global__ void look_up(const std::uint64_t* bases, const std::uint8_t* starts, const std::uint32_t* bags,
                        std::uint64_t cells, KmerShape shape, const Word* candidates, std::uint32_t size,
                        Counter* counters, std::uint32_t words, TallyTotals* totals) {
    Counter kmers = 0;
    each_kmer<Word>(bases, starts, cells, shape, [&](Word kmer, std::uint64_t cell) {
        ++kmers;
        const auto rank = static_cast<std::uint64_t>(
            thrust::lower_bound(thrust::seq, candidates, candidates + size, kmer) - candidates);
        if (rank == size || candidates[rank] != kmer) return;
        if (bags == nullptr) {
            atomicAdd(&counters[rank], Counter{1});
        } else {
            atomicOr(&counters[rank * words + bags[cell] / 64], Counter{1} << bags[cell] % 64);
        }
    });
    if (kmers != 0) atomicAdd(&totals->kmers, kmers);
}

// Turns any bits into counts, and takes the counts' checksum.
__global__ void close_counts(const Counter* bits, std::uint32_t words, Counter* counts, std::uint32_t size,
                             TallyTotals* totals) {
    Counter checksum = 0;
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        Counter count = counts[i];
        for (std::uint32_t word = 0; word < words; ++word)
            count += static_cast<Counter>(__popcll(bits[i * words + word]));
        counts[i] = count;
        checksum += row_checksum(i, count);
    }
    if (checksum != 0) atomicAdd(&totals->checksum, checksum);
}

template <class Word>
void tally_part(DeviceReads& sent, PackedReads& reads, KmerShape shape, const Word* part, std::uint32_t size,
                std::uint32_t words, std::uint64_t* out) {
    const Device& device = sent.device();
    const Stream& stream = device.compute;
    const DeviceBuffer<Word> candidates(device, size);
    const DeviceBuffer<Counter> bits(device, std::uint64_t{size} * words);
    const DeviceBuffer<Counter> counts(device, size);
    const DeviceBuffer<TallyTotals> totals(device, 1);
    Download<Counter> counts_download(device, size);
    Download<TallyTotals> totals_download(device, 1);
    stream.zero(bits);
    stream.zero(counts);
    stream.zero(totals);
    stream.upload(candidates.data(), part, size);
    sent.for_each(reads, [&](const ChunkView& chunk) {
        stream.launch(look_up<Word>, chunk.cells, chunk.bases, chunk.starts, chunk.bags, chunk.cells, shape,
                      candidates.data(), size, words > 0 ? bits.data() : counts.data(), words, totals.data());
    });
    stream.launch(close_counts, size, bits.data(), words, counts.data(), size, totals.data());

    counts_download.start(counts.data(), size);
    TallyTotals owed = totals_download.whole(totals.data(), 1)[0];
    check_conservation("cuda", owed.kmers, sent.kmers());
    for (std::uint64_t rank = 0; rank < size;) {
        for (const Counter count : counts_download.next()) {
            owed.checksum -= row_checksum(rank, count);
            out[rank++] = count;
        }
    }
    if (owed.checksum != 0) throw_miscount("cuda", "the tallied counts fail their checksum");
}

}  // namespace

std::vector<std::uint64_t> tally(const Device& device, PackedReads& reads, KmerShape shape,
                                 const KmerList& candidates, std::uint32_t bags) {
    const auto words = static_cast<std::uint32_t>(divide_up(bags, 64));
    // Half of the device, and the reads take at most a third.
    const std::uint64_t capacity =
        device.usable_bytes / 2 / (sizeof(Counter) * (limbs_for(shape.k) + words + 1));
    DeviceReads sent(device, reads.expected_kmers(), bags > 0, candidates.size() > capacity);
    std::vector<std::uint64_t> totals(candidates.size());
    for (std::size_t done = 0; done < candidates.size(); done += capacity) {
        const auto size = static_cast<std::uint32_t>(std::min(capacity, candidates.size() - done));
        with_word(shape.k, [&]<class Word>() {
            const auto* part = reinterpret_cast<const Word*>(candidates.address<Word>(done));
            tally_part(sent, reads, shape, part, size, words, &totals[done]);
        });
    }
    return totals;
}

}  // namespace spriss::gpu
