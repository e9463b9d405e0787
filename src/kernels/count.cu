#include <bit>

#include "kernels/count_kernels.cuh"
#include "kernels/operations.hpp"
#include "kernels/pass_buffers.cuh"
#include "kernels/stage_clock.cuh"
#include "kernels/survivors.cuh"

namespace spriss::gpu {
namespace {

constexpr unsigned kMaxBucketBits = 16;

// Counts in passes over ascending ranges of k-mers, so each pass sees whole counts and rows come out sorted.
// A histogram of the leading bits sizes the ranges. A bucket too large for a pass gets a histogram of its
// own.
template <class Word>
class Counting {
public:
    Counting(DeviceReads& sent, PackedReads& reads, KmerShape shape, const Selection& selection,
             bool histogram, RowSpool& out)
        : device_(sent.device()),
          stream_(device_.compute),
          clock_(stream_),
          shape_(shape),
          selection_(selection),
          sent_(sent),
          reads_(reads),
          bucket_bits_(
              std::min(kMaxBucketBits, static_cast<unsigned>(std::bit_width(device_.usable_bytes / 256)))),
          sizes_(device_, std::size_t{1} << bucket_bits_),
          cursors_(device_, sizes_.size()),
          chances_(device_, selection.chances.size()),
          histogram_(device_, histogram ? detail::kHistogramRows : 0),
          large_counts_(device_, histogram ? 1 + device_.usable_bytes / PassBuffers<Word>::kBytesPerKey /
                                                     detail::kHistogramRows
                                           : 0),
          totals_(device_, 1),
          numbers_download_(device_, sizes_.size()),
          totals_download_(device_, 1),
          survivors_(device_, reads.expected_kmers() / selection.min_count, out) {
        stream_.zero(histogram_);
        stream_.upload(chances_.data(), selection.chances.data(), chances_.size());
    }

    CountReport run() {
        const Buckets<Word> top = children(0, 2 * shape_.k);
        const std::vector<Counter> sizes = bucket_sizes(top);
        report_.kmers = sent_.kmers();
        clock_.end("upload");
        if (report_.kmers > 0) {
            const std::uint64_t taken = sent_.device_bytes() + sizes_.bytes() + cursors_.bytes() +
                                        chances_.bytes() + histogram_.bytes() + large_counts_.bytes() + kKiB;
            pass_ = std::make_unique<PassBuffers<Word>>(
                device_, report_.kmers, device_.usable_bytes - std::min(taken, device_.usable_bytes),
                2 * shape_.k);
            count_buckets(top, sizes);
        }
        take_survivors();
        survivors_.flush();
        check_conservation("cuda", counted_, report_.kmers);
        const std::vector<Counter> rows = numbers_download_.whole(histogram_.data(), histogram_.size());
        report_.add_to_histogram(std::vector<std::uint64_t>(rows.begin(), rows.end()));
        clock_.add_to(report_.seconds);
        return report_;
    }

private:
    // Splits the k-mers that, shifted right by `shift`, equal `bucket`.
    [[nodiscard]] Buckets<Word> children(Word bucket, unsigned shift) const {
        const unsigned width = std::min(bucket_bits_, shift);
        return {bucket << width, 1U << width, shift - width};
    }

    void run_extract(const Buckets<Word>& buckets, Counter* cursors, Word* keys, std::uint64_t capacity) {
        sent_.for_each(reads_, [&](const ChunkView& chunk) {
            stream_.launch(extract<Word>, chunk.cells, chunk.bases, chunk.starts, chunk.cells, shape_,
                           buckets, cursors, keys, capacity);
        });
    }

    // They also stay in `sizes_`.
    std::vector<Counter> bucket_sizes(const Buckets<Word>& buckets) {
        stream_.zero(sizes_);
        run_extract(buckets, sizes_.data(), nullptr, 0);
        return numbers_download_.whole(sizes_.data(), buckets.size);
    }

    void count_buckets(const Buckets<Word>& buckets, const std::vector<Counter>& sizes) {
        for (std::uint32_t begin = 0, end = 0; begin < buckets.size; begin = end) {
            std::uint64_t keys = 0;
            while (end < buckets.size && keys + sizes[end] <= pass_->capacity()) keys += sizes[end++];
            if (keys > 0)
                count_pass({buckets.first + begin, end - begin, buckets.shift}, sizes_.data() + begin, keys);
            if (end > begin) continue;
            ++end;
            if (buckets.shift == 0) {
                take_single(buckets.first + begin, sizes[begin]);
            } else {
                const Buckets<Word> finer = children(buckets.first + begin, buckets.shift);
                count_buckets(finer, bucket_sizes(finer));
                stream_.upload(sizes_.data(), sizes.data(), sizes.size());
            }
        }
    }

    // The host waits twice for the card: CUB and the download each need a size from it.
    void count_pass(const Buckets<Word>& buckets, const Counter* sizes, std::uint64_t keys) {
        device_.workspace.report("counting", counted_, report_.kmers);
        stream_.zero(totals_);
        pass_->place(sizes, buckets.size, cursors_.data());
        run_extract(buckets, cursors_.data(), pass_->keys(), keys);
        stream_.launch(check_cursors<Word>, buckets.size, cursors_.data(), sizes, buckets, totals_.data());
        clock_.end("extract");
        take_survivors();  // of the pass before, while the card extracts
        pass_->sort(keys, std::min(2 * shape_.k, buckets.shift + bucket_bits_));
        clock_.end("sort");
        pass_->reduce(keys, &totals_.data()->distinct);
        clock_.end("reduce");
        harvest(std::min<std::uint64_t>(wait_for_totals().distinct, keys));
    }

    // A bucket of one k-mer needs no keys: its size is the count.
    void take_single(Word kmer, Counter count) {
        take_survivors();
        stream_.zero(totals_);
        stream_.upload(pass_->keys(), &kmer, 1);
        stream_.upload(pass_->counts(), &count, 1);
        harvest(1);
    }

    void harvest(std::uint64_t distinct) {
        stream_.launch(estimate<Word>, distinct, pass_->keys(), pass_->counts(), distinct, selection_.rule(),
                       chances_.data(), pass_->flags(), histogram_.data(), large_counts_.data(),
                       totals_.data());
        pass_->select(distinct, &totals_.data()->selected);
        clock_.end("estimate");
        const PassTotals totals = wait_for_totals();
        if (totals.selected != totals.flagged) throw_miscount("cuda", "it selected the wrong number of rows");
        counted_ += totals.kmers;
        for (const Counter count : numbers_download_.whole(large_counts_.data(), totals.large_counts))
            ++report_.histogram[count];
        survivors_.start(pass_->selected_keys(), pass_->counts(), totals.selected, totals.checksum);
        clock_.add_to(report_.seconds);
    }

    PassTotals wait_for_totals() {
        const PassTotals totals = totals_download_.whole(totals_.data(), 1)[0];
        if (totals.misplaced != 0) throw_miscount("cuda", "k-mers were misplaced in a pass");
        return totals;
    }

    void take_survivors() {
        survivors_.take();
        clock_.end("download");
    }

    const Device& device_;
    const Stream& stream_;
    StageClock clock_;
    KmerShape shape_;
    const Selection& selection_;
    DeviceReads& sent_;
    PackedReads& reads_;
    unsigned bucket_bits_;
    DeviceBuffer<Counter> sizes_;
    DeviceBuffer<Counter> cursors_;
    DeviceBuffer<std::uint32_t> chances_;
    DeviceBuffer<Counter> histogram_;
    DeviceBuffer<Counter> large_counts_;  // as many as one pass can hold
    DeviceBuffer<PassTotals> totals_;
    Download<Counter> numbers_download_;
    Download<PassTotals> totals_download_;
    Survivors<Word> survivors_;
    std::unique_ptr<PassBuffers<Word>> pass_;
    std::uint64_t counted_ = 0;
    CountReport report_;
};

}  // namespace

CountReport count(DeviceReads& sent, PackedReads& reads, KmerShape shape, const Selection& selection,
                  bool histogram, RowSpool& out) {
    CountReport report = with_word(shape.k, [&]<class Word>() {
        return Counting<Word>(sent, reads, shape, selection, histogram, out).run();
    });
    out.seal();
    return report;
}

}  // namespace spriss::gpu
