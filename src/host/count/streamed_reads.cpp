#include "host/count/streamed_reads.hpp"

#include "host/reads/inputs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss {

StreamedReads::StreamedReads(const std::vector<Input>& inputs, ScanSettings settings, std::string_view stage,
                             std::optional<Statistics> dataset, Workspace& workspace)
    : inputs_(inputs), settings_(std::move(settings)), dataset_(dataset), workspace_(workspace) {
    settings_.stage = stage;
}

// FASTQ has about three bytes for each k-mer, and compresses to about one.
std::uint64_t StreamedReads::expected_kmers() const {
    if (dataset_) return dataset_->kmers;
    std::uint64_t kmers = 0;
    for (const Input& input : inputs_) {
        if (const std::optional<std::uint64_t> size = input.size())
            kmers += is_compressed(input) ? *size : *size / 3;
    }
    return kmers;
}

void StreamedReads::for_each(const Visitor& visit) {
    PerWorker<PackedBatch> batches(workspace_.workers);
    const auto flush = [&](PackedBatch& batch) {
        if (batch.cells() > 0) visit(batch);
        batch.clear();
    };
    const ScanTotals totals =
        scan(inputs_, settings_, workspace_, [&](const ReadBlock& block, const ScanProgress&) {
            PackedBatch& batch = batches.local();
            for (std::span<const Read> reads = block.reads; !reads.empty();) {
                reads = reads.subspan(pack_reads(reads, settings_.parse.k, kBatchCells, batch));
                if (batch.cells() >= kBatchCells) flush(batch);
            }
        });
    check_same(dataset_.value_or(totals.dataset), totals.dataset, inputs_);
    dataset_ = totals.dataset;
    bytes_read_ += totals.bytes;
    batches.finish(workspace_.workers, flush);
}

}  // namespace spriss
