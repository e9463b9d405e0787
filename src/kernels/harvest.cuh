// From a pass's counts to rows on the host: the histogram, the estimator, the selection and the download.
#pragma once

#include "kernels/estimate_kernels.cuh"
#include "kernels/pipeline.cuh"
#include "kernels/survivors.cuh"
#include "kernels/totals.cuh"
#include "kernels/upload.cuh"

namespace spriss::gpu {

template <class Word>
class Harvest {
public:
    // A packed row, its flag and its index.
    static constexpr std::uint64_t kBytesPerRow = sizeof(Word) + sizeof(Counter) + 1 + sizeof(std::uint32_t);

    // The GPU memory that the constructor allocates.
    static std::uint64_t fixed_bytes(const Selection& selection, bool histogram, std::uint64_t positions) {
        return sizeof(std::uint32_t) * selection.chances.size() +
               (histogram ? sizeof(Counter) * (detail::kHistogramRows + most_large_counts(positions)) : 0);
    }

    // `positions` is the sum of all counts.
    Harvest(Pipeline& pipeline, const Selection& selection, bool histogram, std::uint64_t positions)
        : pipeline_(pipeline),
          rule_(selection.rule()),
          chances_(pipeline.device, selection.chances.size()),
          histogram_(pipeline.device, histogram ? detail::kHistogramRows : 0),
          large_counts_(pipeline.device, histogram ? most_large_counts(positions) : 0),
          totals_(pipeline.device),
          numbers_download_(pipeline.device, histogram_.size()),
          survivors_(pipeline.device, positions / selection.min_count * kRowWords) {
        pipeline.stream.zero(histogram_);
        if (chances_.size() > 0)
            Upload<std::uint32_t>(pipeline.device, chances_.size()).whole(chances_.data(), selection.chances);
        rule_.chances = chances_.data();
    }

    // Allocates for passes of up to this many k-mers. No download of rows may be in progress, since their
    // buffer may be replaced.
    void reserve(std::uint64_t rows) {
        rows_.ensure(pipeline_.device, rows * kRowWords);
        flags_.ensure(pipeline_.device, rows);
        indices_.ensure(pipeline_.device, rows);
        pipeline_.library.reserve(rows);
    }

    // Hands on the last rows, and gives back what `reserve` took.
    void release() {
        take_pending();
        rows_ = {};
        flags_ = {};
        indices_ = {};
    }

    // These two return the sum of the counts. Afterwards no kernel is using `counted`, and its rows are on
    // their way to the sink, which gets them during the next call or `release`.
    std::uint64_t take_selected(const CountsView<Word>& counted, RowSink<Word> sink) {
        if (histogram_.size() > 0) {
            pipeline_.stream.launch(add_to_histogram<Word>, counted.bound, counted, rule_,
                                    HistogramView{histogram_.data(), large_counts_.data()},
                                    totals_.on_device());
        }
        return take(counted, rule_, std::move(sink));
    }
    // Keeps every row. It is for partial counts, which cannot be judged until they have been added up.
    std::uint64_t take_all(const CountsView<Word>& counted, RowSink<Word> sink) {
        return take(counted, Selection().rule(), std::move(sink));
    }

    // After the last pass.
    void report_histogram(CountReport& report) {
        const std::vector<Counter> rows = numbers_download_.whole(histogram_.data(), histogram_.size());
        report.add_to_histogram(std::vector<std::uint64_t>(rows.begin(), rows.end()));
        for (const auto& [count, kmers] : large_histogram_) report.histogram[count] += kmers;
    }

private:
    static constexpr std::uint64_t kRowWords = (sizeof(Word) + sizeof(Counter)) / sizeof(std::uint32_t);

    static std::uint64_t most_large_counts(std::uint64_t positions) {
        return positions / detail::kHistogramRows + 1;
    }

    void take_pending() {
        survivors_.take();
        pipeline_.clock.end(Stage::download);
    }

    std::uint64_t take(const CountsView<Word>& counted, const detail::PassRule& rule, RowSink<Word> sink) {
        take_pending();  // while the GPU counts this pass
        const Stream& stream = pipeline_.stream;
        const PackedRows rows = PackedRows::at(rows_.data(), pipeline_.shape.k, counted.counts == nullptr);
        const bool selects = !rule.keeps_all() || counted.kmers == nullptr;
        stream.launch(estimate<Word>, counted.bound, counted, rule, selects ? flags_.data() : nullptr, rows,
                      totals_.on_device());
        const PassTotals totals = totals_.read();
        if (totals.misplaced != 0) throw_miscount("cuda", "k-mers were misplaced in a pass");
        if (selects && totals.flagged > 0) {
            Counter* selected = &totals_.on_device()->selected;
            pipeline_.library.select(flags_.data(), totals.distinct, indices_.data(), selected);
            stream.launch(pack_selected<Word>, totals.flagged, counted, indices_.data(), selected, rows);
            if (totals_.read().selected != totals.flagged)
                throw_miscount("cuda", "it selected the wrong number of rows");
        }
        pipeline_.clock.end(Stage::estimate);
        for (const Counter count : numbers_download_.whole(large_counts_.data(), totals.large_counts))
            ++large_histogram_[count];
        survivors_.start(rows, totals.flagged, totals.checksum, std::move(sink));
        totals_.reset();
        pipeline_.clock.add_up();
        return totals.positions;
    }

    Pipeline& pipeline_;
    detail::PassRule rule_;
    DeviceBuffer<std::uint32_t> chances_;
    DeviceBuffer<Counter> histogram_;
    DeviceBuffer<Counter> large_counts_;
    DeviceBuffer<std::uint32_t> rows_;
    DeviceBuffer<std::uint8_t> flags_;
    DeviceBuffer<std::uint32_t> indices_;
    Totals<PassTotals> totals_;
    Download<Counter> numbers_download_;
    Survivors<Word> survivors_;
    Histogram large_histogram_;
};

// A sink that adds rows to a writer of a RowSpool or a RowSorter.
template <class Word, class Writer>
RowSink<Word> sink_into(Writer& writer) {
    return [&writer](std::span<const WordRow<Word>> rows) {
        for (const WordRow<Word>& row : rows) writer.add(Word{row.kmer}, row.count);
    };
}

}  // namespace spriss::gpu
