// Whole runs on each engine, on reads that are made in memory.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/system/file.hpp"
#include "spriss/summary.hpp"

namespace spriss {

struct TimedRun {
    Summary summary;
    std::uint32_t checksum = 0;       // CRC-32 of the rows
    std::optional<bool> same_as_cpu;  // only for a GPU
    std::string fault;                // why it did not finish
};

class Workload {
public:
    static constexpr std::size_t kReadBases = 150;
    static constexpr std::uint64_t kMinCount = 220;

    // 0 for a size that suits the memory.
    Workload(std::uint64_t reads, const Resources& resources);

    [[nodiscard]] std::uint64_t reads() const { return reads_; }
    // Whether the memory that the reads leave is enough for the CUDA driver.
    [[nodiscard]] bool fits_cuda() const;
    // Each mode at each key width, on the CPU and then on any `gpu`.
    [[nodiscard]] std::vector<TimedRun> run(std::optional<int> gpu) const;

private:
    // Leaves the rows' bytes in `rows`.
    TimedRun time(unsigned k, Mode mode, const std::string& device, std::string& rows) const;

    std::uint64_t reads_;
    Resources resources_;  // less the reads' memory
    File fasta_;
};

}  // namespace spriss
