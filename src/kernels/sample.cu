// Samples k-mers by hash. The GPU picks those whose hash is under the sample's ceiling, which soon falls so
// low that they are few, and the host's table counts them.
#include <algorithm>

#include "host/kmers/hash_sample.hpp"
#include "kernels/block.cuh"
#include "kernels/checksum.cuh"
#include "kernels/device_reads.cuh"
#include "kernels/download.cuh"
#include "kernels/operations.hpp"
#include "kernels/totals.cuh"

namespace spriss::gpu {
namespace {

struct PickTotals {
    Counter kmers;
    Counter picks;
    Counter checksum;
};

// `picks` has room for every position of the chunk.
template <class Word>
SPRISS_KERNEL pick_kmers(ChunkView chunk, unsigned k, std::uint32_t ceiling, detail::Pick* picks,
                         PickTotals* totals) {
    unsigned kmers = 0;
    Counter checksum = 0;
    // The hash needs only a k-mer's two ends, so the whole k-mer is built just for those that are picked.
    using detail::NarrowWord;
    const unsigned end_bases = k < detail::kEndBases ? k : detail::kEndBases;
    for (std::uint64_t cell = grid_index(); cell < chunk.cells; cell += grid_stride()) {
        std::uint64_t position = cell * kCellBases;
        unsigned starts = chunk.starts[cell];
        if (starts == 0) continue;
        auto head = detail::window_at<NarrowWord>(chunk.bases, position);
        auto tail = detail::window_at<NarrowWord>(chunk.bases, position + k - end_bases);
        for (; starts != 0; starts >>= 1, head >>= 2, tail >>= 2, ++position) {
            if ((starts & 1) == 0) continue;
            ++kmers;
            const std::uint32_t hash =
                detail::sampling_hash_of_strands(detail::kmer_of_window(tail, end_bases, false),
                                                 ~head & detail::kmer_mask<NarrowWord>(end_bases));
            if (hash > ceiling) continue;
            const std::uint64_t key = detail::hash_kmer(
                detail::kmer_of_window(detail::window_at<Word>(chunk.bases, position), k, true));
            picks[atomicAdd(&totals->picks, Counter{1})] = {key, hash};
            checksum += row_checksum(key, hash);
        }
    }
    add_from_block(&totals->kmers, kmers);
    add_from_block(&totals->checksum, checksum);
}

// A multiple of 4 cells, whose picks take at most a quarter of the device.
std::uint32_t cells_at_once(const Device& device, std::uint64_t kmers) {
    const std::uint64_t fitting = device.usable_bytes / 4 / (kCellBases * sizeof(detail::Pick));
    return static_cast<std::uint32_t>(std::clamp<std::uint64_t>(std::min(fitting, kmers / 4), 64, 1 << 19) /
                                      4 * 4);
}

template <class Word>
void sample_words(const Device& device, PackedReads& reads, unsigned k, HashSample& sample) {
    // A pipe gives no estimate of its size, and is taken to be large.
    const std::uint64_t expected = reads.expected_kmers() != 0 ? reads.expected_kmers() : kGiB;
    DeviceReads sent(device, expected, false, false);
    const std::uint32_t step = cells_at_once(device, expected);
    const DeviceBuffer<detail::Pick> picks(device, step * kCellBases);
    Download<detail::Pick> download(device, picks.size());
    Totals<PickTotals> totals(device);
    HashSample::Writer writer(sample);

    std::uint64_t kmers = 0;
    const auto take_part = [&](const ChunkView& part) {
        totals.reset();
        device.compute.launch(pick_kmers<Word>, part.cells, part, k, sample.ceiling(), picks.data(),
                              totals.on_device());
        PickTotals owed = totals.read();
        kmers += owed.kmers;
        if (owed.picks > picks.size()) throw_miscount("cuda", "it picked more k-mers than it was given");
        download.start(picks.data(), owed.picks);
        for (auto piece = download.next(); !piece.empty(); piece = download.next()) {
            for (const detail::Pick& pick : piece) {
                owed.checksum -= row_checksum(pick.key, pick.sampling_hash);
                writer.add(pick);
            }
        }
        if (owed.checksum != 0) throw_miscount("cuda", "the picked k-mers fail their checksum");
    };
    sent.for_each(reads, [&](const ChunkView& chunk) {
        for (std::uint32_t first = 0; first < chunk.cells; first += step)
            take_part(chunk.part(first, std::min(step, chunk.cells - first)));
    });
    writer.flush();
    check_conservation("cuda", kmers, sent.kmers());
}

}  // namespace

void sample(const Device& device, PackedReads& reads, unsigned k, HashSample& sample) {
    with_word(k, [&]<class Word>() { sample_words<Word>(device, reads, k, sample); });
}

}  // namespace spriss::gpu
