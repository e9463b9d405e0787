#pragma once

#include <memory>

#include "kernels/harvest.cuh"
#include "kernels/operations.hpp"

namespace spriss::gpu {

// Joins the counts of all passes into one sorted result.
template <class Word>
class PassOutput {
public:
    PassOutput(Pipeline& pipeline, const CountRequest& request, std::uint64_t positions, RowSpool& out)
        : pipeline_(pipeline),
          harvest_(pipeline, request.selection, request.histogram, positions),
          expected_rows_(positions / request.selection.min_count),
          out_(out),
          ordered_(out) {}

    // Allocates for passes of up to `kmers` k-mers. Each pass gives sorted rows. `in_order` says that they
    // also follow those of the pass before, so that the host need not sort them.
    void prepare(std::uint64_t kmers, bool in_order) {
        harvest_.reserve(kmers);
        if (!in_order) unordered_ = make_rows(expected_rows_);
    }

    // `whole` is false if other passes have more copies of these k-mers. Returns the sum of the counts.
    std::uint64_t take(const CountsView<Word>& counts, bool whole) {
        if (whole) {
            return harvest_.take_selected(
                counts, unordered_ ? sink_into<Word>(unordered_->writer) : sink_into<Word>(ordered_));
        }
        if (!parts_) parts_ = make_rows(counts.bound);
        const std::uint64_t positions = harvest_.take_all(counts, sink_into<Word>(parts_->writer));
        positions_in_parts_ += positions;
        return positions;
    }

    // Seals the result.
    void finish(CountReport& report) {
        harvest_.release();
        if (parts_) add_up_parts();
        harvest_.report_histogram(report);
        if (unordered_) {
            unordered_->finish(out_);
        } else {
            ordered_.flush();
            out_.seal();
        }
        pipeline_.clock.end(Stage::sort);
    }

private:
    // Rows that the host puts in order.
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

    [[nodiscard]] std::unique_ptr<UnorderedRows> make_rows(std::uint64_t expected) const {
        return std::make_unique<UnorderedRows>(pipeline_.device.workspace, pipeline_.shape.k, expected);
    }

    // A minimizer with too many k-mers for one pass was counted in parts. The host adds the parts up, and
    // uploads the totals, so that the GPU's estimator and histogram see whole counts.
    void add_up_parts() {
        const Device& device = pipeline_.device;
        RowSpool totals(device.workspace.pages, pipeline_.shape.k);
        parts_->finish(totals);
        const std::uint64_t capacity = pipeline_.capacity(
            totals.size(), device.free_bytes(), sizeof(WordRow<Word>) + Harvest<Word>::kBytesPerRow, 1);
        harvest_.reserve(capacity);
        const DeviceBuffer<Word> kmers(device, capacity);
        const DeviceBuffer<Counter> counts(device, capacity);
        Upload<Word> kmers_upload(device, capacity);
        Upload<Counter> counts_upload(device, capacity);
        std::uint64_t counted = 0;
        for (RowSpool::Cursor cursor(totals); !cursor.done();) {
            device.workspace.check_cancelled();
            kmers_upload.start(kmers.data());
            counts_upload.start(counts.data());
            std::uint64_t size = 0;
            for (; size < capacity && !cursor.done(); ++size, cursor.next()) {
                const auto kmer = cursor.row().kmer.template as<Word>();
                const Counter count = cursor.row().count;
                kmers_upload.add({&kmer, 1});
                counts_upload.add({&count, 1});
            }
            kmers_upload.finish();
            counts_upload.finish();
            counted += take({.kmers = kmers.data(), .wide_counts = counts.data(), .bound = size}, true);
        }
        harvest_.release();
        check_conservation("cuda", counted, positions_in_parts_);
    }

    Pipeline& pipeline_;
    Harvest<Word> harvest_;
    std::uint64_t expected_rows_;
    RowSpool& out_;
    RowSpool::Writer ordered_;
    std::unique_ptr<UnorderedRows> unordered_;
    std::unique_ptr<UnorderedRows> parts_;
    std::uint64_t positions_in_parts_ = 0;
};

}  // namespace spriss::gpu
