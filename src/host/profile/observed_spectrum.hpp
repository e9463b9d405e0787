// Step 1 of a profile: from reads, a saved result or a histogram to a spectrum, with what it is known to
// lack.
#pragma once

#include <optional>
#include <vector>

#include "host/count/steps.hpp"

namespace spriss {

struct ObservedSpectrum {
    Histogram rows;  // for a sample, already multiplied by `one_in`
    std::uint64_t one_in = 1;
    std::vector<Histogram> parts;  // of a sample: independent parts of `rows`, which show its error

    double positions = 0;      // those of all counts, where that is known, and else those of the rows
    std::uint64_t lowest = 1;  // lower counts were left out
    // The positions of the counts below `lowest`. If they are known, `positions` includes them.
    std::optional<double> positions_below = 0;
    std::optional<std::uint64_t> cap;  // higher counts were stored as this one, or left out
};

struct Observation {
    ObservedSpectrum spectrum;
    ResultData data;  // its summary, and its rows if they were needed
};

// `needs_rows` is for judging an assembly, which needs the exact count of every k-mer.
Observation observe(const std::vector<std::string>& paths, const Options& asked, bool needs_rows,
                    CountContext& context);

double positions_of(const Histogram& rows);

}  // namespace spriss
