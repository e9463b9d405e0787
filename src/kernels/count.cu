// Counts k-mers through their super-k-mers. docs/gpu.md describes the steps.
#include <bit>

#include "kernels/device_reads.cuh"
#include "kernels/harvest.cuh"
#include "kernels/host_bins.cuh"
#include "kernels/merged.cuh"
#include "kernels/operations.hpp"
#include "kernels/pass_counter.cuh"

namespace spriss::gpu {
namespace {

// How the 32 bits of a sort key are shared between the minimizer and the super-k-mer's own hash. The sieve
// wants few rare minimizers in a group. Merging wants few different super-k-mers with one key.
unsigned minimizer_bits_for(unsigned k, std::uint64_t super_kmers, bool sifts) {
    const unsigned wanted = sifts ? std::min(26U, static_cast<unsigned>(std::bit_width(super_kmers)) + 1) : 0;
    return std::max(kMaxBinBits, std::min(std::max(16U, wanted), 2 * detail::minimizer_length(k)));
}

// Rows that come in several sorted passes, which overlap. The host puts them in order.
template <class Word>
struct UnorderedRows {
    UnorderedRows(Workspace& workspace, unsigned k, std::uint64_t expected)
        : sorter(workspace, k, expected) {}

    // Adds up the counts of equal k-mers.
    void finish(RowSpool& out) {
        writer.flush();
        sorter.finish(out);
    }

    RowSorter<Word> sorter;
    typename RowSorter<Word>::Writer writer{sorter};
};

template <class Word>
class Counting {
public:
    Counting(const Device& device, const CountRequest& request, RowSpool& out)
        : device_(device),
          pipeline_(device, request.shape),
          request_(request),
          least_kept_(request.histogram ? 1 : request.selection.min_count),
          cut_totals_(device),
          out_(out),
          ordered_(out) {}

    CountReport run(DeviceReads& sent, PackedReads& reads) {
        cut_reads(sent, reads);
        harvest_.emplace(pipeline_, request_.selection, request_.histogram, report_.kmers);
        if (filler_) {
            count_bins();
        } else if (report_.kmers > 0) {
            count_on_device();
        }
        harvest_->take_pending();
        if (parts_) add_up_parts();
        harvest_->report_histogram(report_);
        harvest_.reset();

        if (unordered_) {
            unordered_->finish(out_);
        } else {
            ordered_.flush();
            out_.seal();
        }
        pipeline_.clock.end(Stage::sort);
        report_.seconds = pipeline_.clock.seconds();
        return report_;
    }

private:
    static constexpr std::uint64_t kBytesPerSuperKmer =
        SuperKmers<Word>::kBytesEach + Merged<Word>::kBytesEach;
    static constexpr std::uint64_t kBytesPerKmer =
        PassCounter<Word>::kBytesPerKmer + Harvest<Word>::kBytesPerRow;
    // A quarter of this holds the super-k-mers of the least part of a chunk, which is 32 positions.
    static constexpr std::uint64_t kLeastSuperKmers = 128;

    void hold_super_kmers(std::uint64_t capacity, std::uint64_t expected) {
        const unsigned bits =
            minimizer_bits_for(request_.shape.k, std::min(capacity, expected), least_kept_ > 2);
        super_kmers_.emplace(pipeline_, capacity, bits, cut_totals_);
    }

    // If the super-k-mers do not all fit, this leaves them with `filler_`.
    void cut_reads(DeviceReads& sent, PackedReads& reads) {
        const std::uint64_t kmers = reads.expected_kmers();
        const std::uint64_t expected = 2 * kmers / (detail::mmers_in_kmer(request_.shape.k) + 1);
        // The histogram and the estimator's table come later, while the super-k-mers are still here.
        const std::uint64_t later = Harvest<Word>::fixed_bytes(request_.selection, request_.histogram, kmers);
        const std::uint64_t free = device_.free_bytes() - std::min(later, device_.free_bytes());
        hold_super_kmers(pipeline_.capacity(2 * kmers, free, kBytesPerSuperKmer, kLeastSuperKmers), expected);
        // Bins are small against the GPU, so that several nearly fill it.
        const unsigned bin_bits = std::max(1U, bin_bits_for(32 * expected, super_kmers_->capacity()));

        sent.for_each(reads, [&](const ChunkView& chunk) {
            for (std::uint32_t done = 0; done < chunk.cells;) {
                const std::uint32_t cells = make_room(chunk.cells - done, bin_bits);
                super_kmers_->cut(chunk.part(done, cells));
                done += cells;
            }
        });
        report_.kmers = sent.kmers();
        super_kmers_->learn_size();
        check_conservation("cuda", cut_totals_.read().positions, report_.kmers);
        sent.release();
        pipeline_.clock.end(Stage::upload);
    }

    // Returns how many of these cells can be cut now. Each position may begin a super-k-mer, though few do,
    // so the host asks the GPU for the true number only when that bound leaves little room.
    std::uint32_t make_room(std::uint32_t cells, unsigned bin_bits) {
        const std::uint64_t enough = std::min(cells * kCellBases, super_kmers_->capacity() / 4);
        if (super_kmers_->room() < enough) {
            if (filler_) filler_->take_pending();  // while the GPU cuts
            super_kmers_->learn_size();
        }
        if (super_kmers_->room() < enough) {
            if (!filler_) filler_.emplace(pipeline_, *super_kmers_, bin_bits);
            filler_->start();
        }
        return static_cast<std::uint32_t>(std::min<std::uint64_t>(cells, super_kmers_->room() / 32 * 4));
    }

    void count_on_device() {
        Merged<Word> merged(pipeline_);
        merged.merge(*super_kmers_, least_kept_);
        super_kmers_.reset();
        PassCounter<Word> counter = make_counter(merged.kmers());
        if (!merged.fits_one_pass(counter.capacity())) expect_several_passes();
        count_passes(merged, counter, true, [&](const Pass& pass) {
            device_.workspace.report("counting", pass.first, merged.view().size);
        });
    }

    // Half of the GPU holds a load of bins, and half holds a pass.
    void count_bins() {
        const std::uint64_t capacity = pipeline_.capacity(
            kMaxItems, super_kmers_->capacity() * kBytesPerSuperKmer / 2, kBytesPerSuperKmer, 1);
        std::vector<Bin<SuperKmer<Word>>> bins = filler_->finish(capacity);
        filler_.reset();
        if (cut_totals_.read().misplaced != 0)
            throw_miscount("cuda", "super-k-mers were sent to the wrong bins");
        pipeline_.clock.end(Stage::upload);
        std::uint64_t total = 0;
        for (const auto& bin : bins) total += bin.size;

        super_kmers_.reset();
        hold_super_kmers(capacity, capacity);
        super_kmers_->reserve_for_sort(capacity);
        Merged<Word> merged(pipeline_);
        merged.reserve(capacity);
        PassCounter<Word> counter = make_counter(report_.kmers);
        BinSender<Word> sender(device_, std::move(bins), *super_kmers_);
        expect_several_passes();
        for (std::uint64_t done = 0; done < total; done += super_kmers_->size()) {
            device_.workspace.report("counting", done, total);
            const bool whole = sender.hand_over();
            pipeline_.clock.end(Stage::upload);
            merged.merge(*super_kmers_, whole ? least_kept_ : 1);
            count_passes(merged, counter, whole, [&](const Pass& /*pass*/) {
                device_.workspace.check_cancelled();
                sender.send_next();
            });
        }
        super_kmers_.reset();
        if (const CutTotals totals = cut_totals_.read(); totals.returned_checksum != totals.checksum)
            throw_miscount("cuda", "the super-k-mers that came back from the host fail their checksum");
    }

    PassCounter<Word> make_counter(std::uint64_t kmers) {
        const std::uint64_t capacity =
            pipeline_.capacity(kmers, device_.free_bytes(), kBytesPerKmer, SuperKmer<Word>::kMaxLength);
        harvest_->reserve(capacity);
        return {pipeline_, capacity};
    }

    void expect_several_passes() {
        unordered_.emplace(device_.workspace, request_.shape.k, report_.kmers / request_.selection.min_count);
    }

    RowSink<Word> result_sink() {
        return unordered_ ? sink_into<Word>(unordered_->writer) : sink_into<Word>(ordered_);
    }

    // `whole` is false if other copies of these k-mers are in another load. `meanwhile` is called once each
    // pass is queued.
    void count_passes(Merged<Word>& merged, PassCounter<Word>& counter, bool whole,
                      const std::function<void(const Pass&)>& meanwhile) {
        std::uint64_t counted = 0;
        for (std::uint32_t first = 0; first < merged.view().size;) {
            const Pass pass = merged.pass_from(first, counter.capacity());
            const CountsView<Word> counts = counter.count(merged.view(), pass);
            meanwhile(pass);
            if (whole && pass.whole) {
                counted += harvest_->take_selected(counts, result_sink());
            } else {
                if (!parts_) parts_.emplace(device_.workspace, request_.shape.k, counter.capacity());
                const std::uint64_t positions = harvest_->take_all(counts, sink_into<Word>(parts_->writer));
                counted += positions;
                positions_in_parts_ += positions;
            }
            first = pass.end;
        }
        check_conservation("cuda", counted, merged.positions());
    }

    // The k-mers of a minimizer that exceeds the GPU were counted in parts. The host adds the parts up, and
    // the totals go back to the estimator.
    void add_up_parts() {
        harvest_->release();
        RowSpool totals(device_.workspace.pages, request_.shape.k);
        parts_->finish(totals);
        const std::uint64_t capacity = pipeline_.capacity(
            totals.size(), device_.free_bytes(), sizeof(WordRow<Word>) + Harvest<Word>::kBytesPerRow, 1);
        harvest_->reserve(capacity);
        const DeviceBuffer<Word> kmers(device_, capacity);
        const DeviceBuffer<Counter> counts(device_, capacity);
        Upload<Word> kmers_upload(device_, capacity);
        Upload<Counter> counts_upload(device_, capacity);
        std::uint64_t counted = 0;
        for (RowSpool::Cursor cursor(totals); !cursor.done();) {
            device_.workspace.check_cancelled();
            kmers_upload.start(kmers.data());
            counts_upload.start(counts.data());
            std::uint64_t size = 0;
            for (; size < capacity && !cursor.done(); ++size, cursor.next()) {
                const Word kmer = cursor.row().kmer.template as<Word>();
                const Counter count = cursor.row().count;
                kmers_upload.add({&kmer, 1});
                counts_upload.add({&count, 1});
            }
            kmers_upload.finish();
            counts_upload.finish();
            counted += harvest_->take_selected(
                {.kmers = kmers.data(), .wide_counts = counts.data(), .bound = size}, result_sink());
        }
        harvest_->take_pending();
        check_conservation("cuda", counted, positions_in_parts_);
    }

    const Device& device_;
    Pipeline pipeline_;
    const CountRequest& request_;
    std::uint64_t least_kept_;  // lower counts are of no interest
    Totals<CutTotals> cut_totals_;
    RowSpool& out_;
    RowSpool::Writer ordered_;
    std::optional<UnorderedRows<Word>> unordered_;
    std::optional<UnorderedRows<Word>> parts_;
    std::uint64_t positions_in_parts_ = 0;
    std::optional<SuperKmers<Word>> super_kmers_;
    std::optional<BinFiller<Word>> filler_;
    std::optional<Harvest<Word>> harvest_;
    CountReport report_;
};

}  // namespace

CountReport count_super_kmers(DeviceReads& sent, PackedReads& reads, const CountRequest& request,
                              RowSpool& out) {
    return with_word(request.shape.k, [&]<class Word>() {
        return Counting<Word>(sent.device(), request, out).run(sent, reads);
    });
}

}  // namespace spriss::gpu
