// The histograms of k-mer counters, as text: rows of a count, and the number of distinct k-mers that have it.
#pragma once

#include <optional>

#include "host/bytes/byte_source.hpp"
#include "host/kmers/engine.hpp"

namespace spriss {

struct HistogramText {
    Histogram rows;              // without those that have no k-mer
    bool ends_in_zeros = false;  // its last row was one of those
    // ntCard gives these two.
    std::optional<unsigned> k;
    std::optional<std::uint64_t> positions;
};

// Whether the text has a row of numbers at its start, or after a header.
bool begins_as_histogram(std::string_view head);

// Throws InputFault.
HistogramText read_histogram(Stream& stream);

}  // namespace spriss
