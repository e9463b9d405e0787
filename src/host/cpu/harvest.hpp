#pragma once

#include <cstdint>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/kmers/row_sorter.hpp"
#include "host/sampling/philox.hpp"

namespace spriss {

// Takes one thread's finished counts, and passes the selected ones on to be sorted.
template <class Word>
class Harvest {
public:
    Harvest(const Selection& selection, bool histogram, RowSorter<Word>& sorter)
        : rule_(selection.rule()), histogram_(histogram ? detail::kHistogramRows : 0), writer_(sorter) {}

    // Counts below this are of no interest.
    [[nodiscard]] std::uint64_t min_count() const { return histogram_.empty() ? rule_.min_count : 1; }

    // For a count that reaches `min_count`.
    void take(Word kmer, std::uint64_t count) {
        if (!histogram_.empty()) ++histogram_[detail::histogram_row(count)];
        if (rule_.passes<HostPhilox>(kmer, count)) writer_.add(kmer, count);
    }

    // For every position, taken or not.
    void account(std::uint64_t kmers) { kmers_ += kmers; }

    void finish(CountReport& report) {
        writer_.flush();
        report.kmers += kmers_;
        for (std::size_t row = 0; row < histogram_.size(); ++row) report.histogram[row] += histogram_[row];
    }

private:
    detail::PassRule rule_;
    std::vector<std::uint64_t> histogram_;
    typename RowSorter<Word>::Writer writer_;
    std::uint64_t kmers_ = 0;
};

}  // namespace spriss
