// Counts k-mers through their super-k-mers. docs/gpu.md describes the steps.
#include "kernels/cutter.cuh"
#include "kernels/device_reads.cuh"
#include "kernels/merged.cuh"
#include "kernels/operations.hpp"
#include "kernels/pass_counter.cuh"
#include "kernels/pass_output.cuh"

namespace spriss::gpu {
namespace {

template <class Word>
class Counting {
public:
    Counting(const Device& device, const CountRequest& request)
        : device_(device),
          pipeline_(device, request.shape),
          request_(request),
          least_kept_(request.histogram ? 1 : request.selection.min_count),
          cut_totals_(device) {}

    CountReport run(DeviceReads& sent, PackedReads& reads, RowSpool& out) {
        std::unique_ptr<Cutter<Word>> cutter = cut_reads(sent, reads);
        CountReport report{.kmers = sent.kmers()};
        PassOutput<Word> output(pipeline_, request_, report.kmers, out);
        if (cutter->filler() != nullptr) {
            count_bins(std::move(cutter), output);
        } else if (report.kmers > 0) {
            count_resident(std::move(cutter), output);
        }
        output.finish(report);
        report.seconds = pipeline_.clock.seconds();
        return report;
    }

private:
    static constexpr std::uint64_t kBytesPerSuperKmer =
        SuperKmers<Word>::kBytesEach + Merged<Word>::kBytesEach;
    static constexpr std::uint64_t kBytesPerKmer =
        PassCounter<Word>::kBytesPerKmer + Harvest<Word>::kBytesPerRow;

    std::unique_ptr<Cutter<Word>> cut_reads(DeviceReads& sent, PackedReads& reads) {
        const std::uint64_t kmers = reads.expected_kmers();
        // Leave room for the histogram and the estimator's table, which are allocated later, while the
        // super-k-mers are still on the GPU.
        const std::uint64_t later = Harvest<Word>::fixed_bytes(request_.selection, request_.histogram, kmers);
        const std::uint64_t free = device_.free_bytes() - std::min(later, device_.free_bytes());
        const std::uint64_t capacity =
            pipeline_.capacity(2 * kmers, free, kBytesPerSuperKmer, Cutter<Word>::kLeastCapacity);
        // Along a random sequence, the minimizer changes at 2 of each w + 1 positions, for w m-mers in a
        // k-mer.
        const std::uint64_t expected = 2 * kmers / (detail::mmers_in_kmer(request_.shape.k) + 1);
        auto cutter =
            std::make_unique<Cutter<Word>>(pipeline_, capacity, expected, sifts(least_kept_), cut_totals_);

        sent.for_each(reads, [&](const ChunkView& chunk) { cutter->cut(chunk); });
        cutter->super_kmers().learn_size();
        check_conservation("cuda", cut_totals_.read().positions, sent.kmers());
        sent.release();
        pipeline_.clock.end(Stage::upload);
        return cutter;
    }

    // Counts super-k-mers that all fit on the GPU. The cutter is freed after the merge, so that the passes
    // can use its memory.
    void count_resident(std::unique_ptr<Cutter<Word>> cutter, PassOutput<Word>& output) {
        Merged<Word> merged(pipeline_);
        merged.merge(cutter->super_kmers(), least_kept_);
        cutter.reset();
        PassCounter<Word> counter(pipeline_, pass_capacity(merged.kmers()));
        output.prepare(counter.capacity(), merged.fits_one_pass(counter.capacity()));
        count_passes(merged, true, counter, output, [&](const Pass& pass) {
            device_.workspace.report("counting", pass.first, merged.view().size);
        });
    }

    // Counts super-k-mers that were binned on the host. Half of the GPU's memory holds the bins that are
    // loaded, and the other half holds the k-mers of a pass.
    void count_bins(std::unique_ptr<Cutter<Word>> cutter, PassOutput<Word>& output) {
        const std::uint64_t capacity = cutter->super_kmers().capacity() / 2;
        std::vector<Bin<SuperKmer<Word>>> bins = cutter->filler()->finish(capacity);
        cutter.reset();
        if (cut_totals_.read().misplaced != 0)
            throw_miscount("cuda", "super-k-mers were sent to the wrong bins");
        std::uint64_t total = 0;
        for (const auto& bin : bins) total += bin.size;

        SuperKmers<Word> load(pipeline_, capacity, capacity, sifts(least_kept_), cut_totals_);
        load.reserve_for_sort(capacity);
        Merged<Word> merged(pipeline_);
        merged.reserve(capacity);
        PassCounter<Word> counter(pipeline_, pass_capacity(capacity * SuperKmer<Word>::kMaxLength));
        output.prepare(counter.capacity(), false);
        BinSender<Word> sender(device_, std::move(bins), load);
        for (std::uint64_t done = 0; done < total; done += load.size()) {
            device_.workspace.report("counting", done, total);
            const bool whole = sender.hand_over();
            pipeline_.clock.end(Stage::upload);
            // If the load is only part of a bin, the merge sees only part of each count, but it still drops
            // nothing. Such a bin has one label, so it is one group, and the sieve keeps any group that
            // touches a tile's edge.
            merged.merge(load, least_kept_);
            count_passes(merged, whole, counter, output, [&](const Pass& /*pass*/) {
                device_.workspace.check_cancelled();
                sender.send_next();
            });
        }
        if (const CutTotals totals = cut_totals_.read(); totals.returned_checksum != totals.checksum)
            throw_miscount("cuda", "the super-k-mers that came back from the host fail their checksum");
    }

    [[nodiscard]] std::uint64_t pass_capacity(std::uint64_t kmers) const {
        return pipeline_.capacity(kmers, device_.free_bytes(), kBytesPerKmer, SuperKmer<Word>::kMaxLength);
    }

    // `whole` is false if other copies of these k-mers are in another load. `meanwhile` is called once each
    // pass is queued.
    static void count_passes(Merged<Word>& merged, bool whole, PassCounter<Word>& counter,
                             PassOutput<Word>& output, const std::function<void(const Pass&)>& meanwhile) {
        std::uint64_t counted = 0;
        for (std::uint32_t first = 0; first < merged.view().size;) {
            const Pass pass = merged.pass_from(first, counter.capacity());
            const CountsView<Word> counts = counter.count(merged.view(), pass);
            meanwhile(pass);
            counted += output.take(counts, whole && pass.whole);
            first = pass.end;
        }
        check_conservation("cuda", counted, merged.positions());
    }

    const Device& device_;
    Pipeline pipeline_;
    const CountRequest& request_;
    std::uint64_t least_kept_;  // lower counts are of no interest
    Totals<CutTotals> cut_totals_;
};

}  // namespace

CountReport count_super_kmers(DeviceReads& sent, PackedReads& reads, const CountRequest& request,
                              RowSpool& out) {
    return with_word(request.shape.k, [&]<class Word>() {
        return Counting<Word>(sent.device(), request).run(sent, reads, out);
    });
}

}  // namespace spriss::gpu
