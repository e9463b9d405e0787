#include <bit>
#include <numeric>

#include "host/kmers/kmer_text.hpp"
#include "host/system/workspace.hpp"
#include "kernels/count_kernels.cuh"
#include "kernels/operations.hpp"
#include "kernels/pass_buffers.cuh"

namespace spriss::gpu {
namespace {

constexpr unsigned kMaxBucketBits = 16;
constexpr std::uint64_t kDownloadRows = 1 << 20;

// Counts in passes over ascending ranges of k-mers, so each pass sees whole counts and rows come out sorted.
// A histogram of the leading bits sizes the ranges. A bucket too large for a pass gets a histogram of its
// own.
template <class Word>
class Counting {
public:
    Counting(const Device& device, PackedReads& reads, KmerShape shape, const Selection& selection,
             bool histogram, RowSpool& out)
        : device_(device),
          stream_(device.compute),
          shape_(shape),
          selection_(selection),
          reads_(device, reads, false, true),
          bucket_bits_(
              std::min(kMaxBucketBits, static_cast<unsigned>(std::bit_width(device.usable_bytes / 256)))),
          cursors_(std::size_t{1} << bucket_bits_),
          chances_(selection.chances.size()),
          histogram_(histogram ? detail::kHistogramRows : 0),
          large_counts_(histogram ? 2 + device.usable_bytes / PassBuffers<Word>::kBytesPerKey /
                                            detail::kHistogramRows
                                  : 0),
          writer_(out) {
        stream_.zero(histogram_);
        stream_.zero(total_);
        stream_.upload_and_wait(chances_.data(), selection.chances.data(), chances_.size());
    }

    CountReport run() {
        const Buckets<Word> top = children(0, 2 * shape_.k);
        const std::vector<Counter> sizes = bucket_sizes(top);
        report_.kmers = reads_.kmers();
        lap("upload");
        if (report_.kmers > 0) {
            const std::uint64_t taken = reads_.device_bytes() + cursors_.bytes() + chances_.bytes() +
                                        histogram_.bytes() + large_counts_.bytes() + kKiB;
            pass_ = std::make_unique<PassBuffers<Word>>(
                device_, report_.kmers, device_.usable_bytes - std::min(taken, device_.usable_bytes),
                2 * shape_.k);
            count_buckets(top, sizes);
        }
        writer_.flush();
        Counter total = 0;
        stream_.download_and_wait(&total, total_.data(), 1);
        check_conservation("cuda", total, report_.kmers);
        std::vector<std::uint64_t> rows(histogram_.size());
        stream_.download_and_wait(rows.data(), histogram_.data(), rows.size());
        report_.add_to_histogram(rows);
        return report_;
    }

private:
    // Splits the k-mers that, shifted right by `shift`, equal `bucket`.
    [[nodiscard]] Buckets<Word> children(Word bucket, unsigned shift) const {
        const unsigned width = std::min(bucket_bits_, shift);
        return {bucket << width, 1U << width, shift - width};
    }

    // Runs `extract` from these cursors, and returns them as it leaves them.
    std::vector<Counter> advance(const Buckets<Word>& buckets, std::vector<Counter> cursors, Word* keys,
                                 std::uint64_t capacity) {
        stream_.upload_and_wait(cursors_.data(), cursors.data(), cursors.size());
        reads_.for_each([&](const ChunkView& chunk) {
            stream_.launch(extract<Word>, chunk.cells, chunk.bases, chunk.starts, chunk.cells, shape_,
                           buckets, cursors_.data(), keys, capacity);
        });
        stream_.download_and_wait(cursors.data(), cursors_.data(), cursors.size());
        return cursors;
    }

    std::vector<Counter> bucket_sizes(const Buckets<Word>& buckets) {
        return advance(buckets, std::vector<Counter>(buckets.size), nullptr, 0);
    }

    void count_buckets(const Buckets<Word>& buckets, const std::vector<Counter>& sizes) {
        for (std::uint32_t begin = 0, end = 0; begin < buckets.size; begin = end) {
            std::uint64_t keys = 0;
            while (end < buckets.size && keys + sizes[end] <= pass_->capacity()) keys += sizes[end++];
            if (keys > 0)
                count_pass({buckets.first + begin, end - begin, buckets.shift},
                           std::span(sizes).subspan(begin, end - begin), keys);
            if (end > begin) continue;
            ++end;
            if (buckets.shift == 0) {
                take_single(buckets.first + begin, sizes[begin]);
            } else {
                const Buckets<Word> finer = children(buckets.first + begin, buckets.shift);
                count_buckets(finer, bucket_sizes(finer));
            }
        }
    }

    void count_pass(const Buckets<Word>& buckets, std::span<const Counter> sizes, std::uint64_t keys) {
        std::vector<Counter> starts(sizes.size());
        std::exclusive_scan(sizes.begin(), sizes.end(), starts.begin(), Counter{0});
        const std::vector<Counter> ends = advance(buckets, starts, pass_->keys(), keys);
        for (std::size_t i = 0; i < ends.size(); ++i)
            check_conservation("cuda", ends[i] - starts[i], sizes[i]);
        lap("extract");
        pass_->sort(keys, std::min(2 * shape_.k, buckets.shift + bucket_bits_));
        lap("sort");
        const std::uint64_t distinct = pass_->reduce(keys);
        lap("reduce");
        harvest(distinct);
    }

    // A bucket of one k-mer needs no keys: its size is the count.
    void take_single(Word kmer, Counter count) {
        stream_.upload_and_wait(pass_->keys(), &kmer, 1);
        stream_.upload_and_wait(pass_->counts(), &count, 1);
        harvest(1);
    }

    void harvest(std::uint64_t distinct) {
        stream_.zero(large_counts_);
        stream_.launch(estimate<Word>, distinct, pass_->keys(), pass_->counts(), distinct, selection_.rule(),
                       chances_.data(), pass_->flags(), histogram_.data(), large_counts_.data(),
                       total_.data());
        if (large_counts_.size() > 0) {
            std::vector<std::uint64_t> large(large_counts_.size());
            stream_.download_and_wait(large.data(), large_counts_.data(), large.size());
            for (std::uint64_t i = 1; i <= large[0]; ++i) ++report_.histogram[large[i]];
        }
        const std::uint64_t selected = pass_->select(distinct);
        lap("estimate");
        std::vector<Word> kmers(std::min(selected, kDownloadRows));
        std::vector<std::uint64_t> counts(kmers.size());
        for (std::uint64_t done = 0; done < selected; done += kmers.size()) {
            const std::uint64_t rows = std::min<std::uint64_t>(kmers.size(), selected - done);
            stream_.download_and_wait(kmers.data(), pass_->keys() + done, rows);
            stream_.download_and_wait(counts.data(), pass_->counts() + done, rows);
            for (std::uint64_t i = 0; i < rows; ++i) writer_.add({to_kmer(kmers[i]), counts[i]});
        }
        lap("download");
    }

    void lap(const char* stage) {
        stream_.wait();
        auto entry = std::find_if(report_.seconds.begin(), report_.seconds.end(),
                                  [&](const auto& one) { return one.first == stage; });
        if (entry == report_.seconds.end()) entry = report_.seconds.emplace(entry, stage, 0);
        entry->second += stopwatch_.lap();
    }

    Stopwatch stopwatch_;
    const Device& device_;
    const Stream& stream_;
    KmerShape shape_;
    const Selection& selection_;
    DeviceReads reads_;
    unsigned bucket_bits_;
    DeviceBuffer<Counter> cursors_;
    DeviceBuffer<std::uint32_t> chances_;
    DeviceBuffer<Counter> histogram_;
    DeviceBuffer<Counter> large_counts_;  // as many as one pass can hold
    DeviceBuffer<Counter> total_{1};
    std::unique_ptr<PassBuffers<Word>> pass_;
    RowSpool::Writer writer_;
    CountReport report_;
};

}  // namespace

CountReport count(const Device& device, PackedReads& reads, KmerShape shape, const Selection& selection,
                  bool histogram, RowSpool& out) {
    CountReport report = with_word(shape.k, [&]<class Word>() {
        return Counting<Word>(device, reads, shape, selection, histogram, out).run();
    });
    out.seal();
    return report;
}

}  // namespace spriss::gpu
