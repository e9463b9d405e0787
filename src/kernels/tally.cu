#include <algorithm>

#include "host/kmers/kmer_text.hpp"
#include "kernels/device_reads.cuh"
#include "kernels/operations.hpp"

namespace spriss::gpu {
namespace {

// Finds each k-mer among the ascending candidates. A candidate has `words` counters: one of occurrences, or
// if there are `bags`, a bit for each bag.
template <class Word>
__global__ void look_up(const std::uint64_t* bases, const std::uint8_t* starts, const std::uint32_t* bags,
                        std::uint64_t cells, KmerShape shape, const Word* candidates, std::uint32_t size,
                        Counter* counters, std::uint32_t words, Counter* seen) {
    Counter kmers = 0;
    each_kmer<Word>(bases, starts, cells, shape, [&](Word kmer, std::uint64_t cell) {
        ++kmers;
        std::uint32_t low = 0;
        for (std::uint32_t left = size; left > 1; left -= left / 2) {
            if (candidates[low + left / 2] <= kmer) low += left / 2;
        }
        if (candidates[low] != kmer) return;
        if (bags == nullptr) {
            atomicAdd(&counters[low], Counter{1});
        } else {
            atomicOr(&counters[std::uint64_t{low} * words + bags[cell] / 64], Counter{1} << bags[cell] % 64);
        }
    });
    if (kmers != 0) atomicAdd(seen, kmers);
}

__global__ void count_bits(const Counter* bits, std::uint32_t size, std::uint32_t words, Counter* totals) {
    for (std::uint64_t i = grid_index(); i < size; i += grid_stride()) {
        Counter total = 0;
        for (std::uint32_t word = 0; word < words; ++word)
            total += static_cast<Counter>(__popcll(bits[i * words + word]));
        totals[i] = total;
    }
}

template <class Word>
void tally_part(const Stream& stream, DeviceReads& reads, KmerShape shape, std::span<const Kmer> part,
                std::uint32_t words, std::uint64_t* out) {
    const auto size = static_cast<std::uint32_t>(part.size());
    std::vector<Word> host(size);
    std::transform(part.begin(), part.end(), host.begin(), to_word<Word>);
    const DeviceBuffer<Word> candidates(size);
    const DeviceBuffer<Counter> bits(std::uint64_t{size} * words);
    const DeviceBuffer<Counter> totals(size);
    const DeviceBuffer<Counter> seen(1);
    for (const DeviceBuffer<Counter>* buffer : {&bits, &totals, &seen}) stream.zero(*buffer);
    stream.upload_and_wait(candidates.data(), host.data(), size);
    reads.for_each([&](const ChunkView& chunk) {
        stream.launch(look_up<Word>, chunk.cells, chunk.bases, chunk.starts, chunk.bags, chunk.cells, shape,
                      candidates.data(), size, words > 0 ? bits.data() : totals.data(), words, seen.data());
    });
    if (words > 0) stream.launch(count_bits, size, bits.data(), size, words, totals.data());
    Counter kmers = 0;
    stream.download_and_wait(&kmers, seen.data(), 1);
    check_conservation("cuda", kmers, reads.kmers());
    stream.download_and_wait(out, totals.data(), size);
}

}  // namespace

std::vector<std::uint64_t> tally(const Device& device, PackedReads& reads, KmerShape shape,
                                 std::span<const Kmer> candidates, std::uint32_t bags) {
    const auto words = static_cast<std::uint32_t>(divide_up(bags, 64));
    // Half of the device, and the reads take at most a third.
    const std::uint64_t capacity =
        device.usable_bytes / 2 / (sizeof(WideWord) + sizeof(Counter) * (words + 1));
    DeviceReads device_reads(device, reads, bags > 0, candidates.size() > capacity);
    std::vector<std::uint64_t> totals(candidates.size());
    for (std::size_t done = 0; done < candidates.size(); done += capacity) {
        const std::span<const Kmer> part =
            candidates.subspan(done, std::min(capacity, candidates.size() - done));
        with_word(shape.k, [&]<class Word>() {
            tally_part<Word>(device.compute, device_reads, shape, part, words, &totals[done]);
        });
    }
    return totals;
}

}  // namespace spriss::gpu
