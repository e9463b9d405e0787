#pragma once

#include <atomic>

#include "host/reads/scan.hpp"
#include "host/sampling/arrivals.hpp"
#include "host/sampling/read_store.hpp"

namespace spriss {

// Keeps, during a scan, the reads that may turn out to be drawn: those whose first mark reaches a floor that
// rises as the dataset proves larger. The margin it leaves decides only whether a second reading is needed.
class Sampler {
public:
    Sampler(const Options& options, ReadStore& store)
        : options_(options), store_(store), arrivals_(options.seed) {}

    // For a second reading, when the floor is known. A floor of 0 keeps every read.
    void fix_floor(double floor) {
        floor_ = floor;
        fixed_ = true;
    }

    void consume(const ReadBlock& block, const ScanProgress& progress);

    // Every read whose first mark is at least this has been kept.
    [[nodiscard]] double floor() const { return floor_; }

private:
    double raise_floor(const ScanProgress& progress);

    const Options& options_;
    ReadStore& store_;
    Arrivals arrivals_;
    std::atomic<double> floor_ = 0;
    bool fixed_ = false;
};

}  // namespace spriss
