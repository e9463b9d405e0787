#pragma once

#include <cstdint>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/kmers/philox.hpp"
#include "host/kmers/row_sorter.hpp"

namespace spriss {

// Takes one thread's finished counts, and passes the selected ones on to be sorted.
template <class Word>
class RowCollector {
public:
    RowCollector(const Selection& selection, bool histogram, RowSorter<Word>& sorter)
        : rule_(selection.rule()), histogram_(histogram ? detail::kHistogramRows : 0), writer_(sorter) {}

    // Counts below this are of no interest.
    [[nodiscard]] std::uint64_t min_count() const { return histogram_.empty() ? rule_.min_count : 1; }

    // For a count that reaches `min_count`.
    void take(Word kmer, std::uint64_t count) {
        if (!histogram_.empty() && !rule_.drops(kmer))
            ++(count <= detail::kHistogramRows ? histogram_[count - 1] : large_counts_[count]);
        if (rule_.passes<HostPhilox>(kmer, count)) writer_.add(kmer, count);
    }

    // For every position, taken or not.
    void account(std::uint64_t kmers) { kmers_ += kmers; }

    void finish(CountReport& report) {
        writer_.flush();
        report.kmers += kmers_;
        report.add_to_histogram(histogram_);
        for (const auto& [count, kmers] : large_counts_) report.histogram[count] += kmers;
    }

private:
    detail::PassRule rule_;
    std::vector<std::uint64_t> histogram_;
    Histogram large_counts_;
    typename RowSorter<Word>::Writer writer_;
    std::uint64_t kmers_ = 0;
};

}  // namespace spriss
