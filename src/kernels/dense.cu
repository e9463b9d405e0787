// Short k-mers are counted in an array with a counter for each, and nothing is sorted.
#include "kernels/cuda_engine.hpp"
#include "kernels/device_reads.cuh"
#include "kernels/each_kmer.cuh"
#include "kernels/operations.hpp"
#include "kernels/pass_output.cuh"

namespace spriss::gpu {
namespace {

using detail::NarrowWord;

// Up to this k there are so few counters that threads would contend for them in global memory, so each block
// counts in its own shared memory first.
constexpr unsigned kLongestInBlock = 6;

SPRISS_KERNEL count_in_block(ChunkView chunk, KmerShape shape, Counter* counters) {
    __shared__ unsigned own[1U << 2 * kLongestInBlock];  // NOLINT(*-c-arrays)
    const unsigned size = 1U << 2 * shape.k;
    for (unsigned i = threadIdx.x; i < size; i += kBlockThreads) own[i] = 0;
    __syncthreads();
    each_kmer<NarrowWord>(chunk, shape,
                          [&](NarrowWord kmer, std::uint64_t /*cell*/) { atomicAdd(&own[kmer], 1U); });
    __syncthreads();
    for (unsigned i = threadIdx.x; i < size; i += kBlockThreads) {
        if (own[i] != 0) atomicAdd(&counters[i], Counter{own[i]});
    }
}

SPRISS_KERNEL count_in_place(ChunkView chunk, KmerShape shape, Counter* counters) {
    Additions additions(counters);
    each_kmer<NarrowWord>(chunk, shape, [&](NarrowWord kmer, std::uint64_t /*cell*/) {
        additions.add_one(static_cast<std::uint32_t>(kmer));
    });
    additions.flush();
}

}  // namespace

// The array is used only if it fits, and if there are enough k-mers to repay clearing and reading it.
bool suits_dense_count(const Device& device, unsigned k, std::uint64_t kmers) {
    if (k > kLongestDenseK) return false;
    const std::uint64_t counters = std::uint64_t{1} << 2 * k;
    return (k <= kLongestInBlock || counters <= 2 * kmers) &&
           counters * sizeof(Counter) <= device.free_bytes() / 2;
}

CountReport count_densely(DeviceReads& sent, PackedReads& reads, const CountRequest& request, RowSpool& out) {
    const Device& device = sent.device();
    Pipeline pipeline(device, request.shape);
    const DeviceBuffer<Counter> counters(device, std::uint64_t{1} << 2 * request.shape.k);
    pipeline.stream.zero(counters);
    const auto kernel = request.shape.k <= kLongestInBlock ? count_in_block : count_in_place;
    sent.for_each(reads, [&](const ChunkView& chunk) {
        pipeline.stream.launch(kernel, chunk.cells, chunk, request.shape, counters.data());
    });
    pipeline.clock.end(Stage::upload);
    CountReport report{.kmers = sent.kmers()};
    sent.release();

    PassOutput<NarrowWord> output(pipeline, request, report.kmers, out);
    const std::uint64_t step =
        pipeline.capacity(counters.size(), device.free_bytes(), Harvest<NarrowWord>::kBytesPerRow, 1);
    output.prepare(step, true);
    std::uint64_t counted = 0;
    for (std::uint64_t first = 0; first < counters.size(); first += step) {
        device.workspace.report("counting", first, counters.size());
        const std::uint64_t size = std::min(step, counters.size() - first);
        counted += output.take({.wide_counts = counters.data() + first, .bound = size, .first = first}, true);
    }
    check_conservation("cuda", counted, report.kmers);
    output.finish(report);
    report.seconds = pipeline.clock.seconds();
    return report;
}

}  // namespace spriss::gpu
