#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <optional>

#include "host/kmers/engine.hpp"
#include "host/kmers/histogram_part.hpp"
#include "host/kmers/philox.hpp"
#include "host/kmers/row_sorter.hpp"

namespace spriss {

// Takes one thread's finished counts, and passes the selected ones on to be sorted.
template <class Word>
class RowCollector {
public:
    RowCollector(const Selection& selection, bool histogram, RowSorter<Word>& sorter)
        : rule_(selection.rule()), min_count_(min_count(selection, histogram)), writer_(sorter) {
        if (histogram) histogram_.emplace();
    }

    // Counts below this are of no interest.
    static std::uint64_t min_count(const Selection& selection, bool histogram) {
        return histogram ? 1 : selection.min_count;
    }
    [[nodiscard]] std::uint64_t min_count() const { return min_count_; }

    // Takes `row_at(i)` for each i below `size`. A row's count may be 0.
    template <class RowAt>
    void take(std::size_t size, RowAt row_at) {
        const std::uint64_t least = min_count();
        for (std::size_t done = 0; done < size; done += rows_.size()) {
            std::uint64_t kmers = 0;
            std::size_t kept = 0;
            for (std::size_t i = done, end = std::min(size, done + rows_.size()); i < end; ++i) {
                const Row row = row_at(i);
                kmers += row.count;
                rows_[kept] = row;
                kept += row.count >= least ? 1 : 0;
            }
            kmers_ += kmers;
            pass_on(std::span(rows_).first(kept));
        }
    }

    // Adds k-mer positions that were dropped before they became rows, so that the check of the total still
    // balances.
    void account(std::uint64_t kmers) { kmers_ += kmers; }

    void finish(CountReport& report) {
        writer_.flush();
        report.kmers += kmers_;
        if (histogram_) histogram_->add_to(report.histogram);
    }

private:
    using Row = WordRow<Word>;

    template <class Keep>
    static std::span<Row> only(std::span<Row> rows, Keep keep) {
        return {rows.begin(), std::ranges::remove_if(rows, std::not_fn(keep)).begin()};
    }

    void pass_on(std::span<Row> rows) {
        if (rule_.screened_k != 0) rows = only(rows, [&](const Row& row) { return !rule_.drops(row.kmer); });
        if (histogram_) {
            for (const Row& row : rows) histogram_->add(row.count);
        }
        if (rule_.min_count > min_count() || rule_.chance_count != 0)
            rows = only(rows, [&](const Row& row) { return rule_.passes<HostPhilox>(row.kmer, row.count); });
        writer_.add_each(rows);
    }

    std::array<Row, 256> rows_{};
    detail::PassRule rule_;
    std::uint64_t min_count_;
    std::optional<HistogramPart> histogram_;
    typename RowSorter<Word>::Writer writer_;
    std::uint64_t kmers_ = 0;
};

}  // namespace spriss
