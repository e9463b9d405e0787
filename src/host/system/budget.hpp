#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "host/system/memory.hpp"
#include "spriss/options.hpp"

namespace spriss {

// The memory needs that are particular to one command, beyond the standard shares of --memory.
struct Demands {
    // Reserves memory for the whole command. If the limit is too low, the error names the `purpose` of the
    // largest reservation.
    Demands& hold(std::uint64_t bytes, std::string purpose);
    Demands& hold_files(std::span<const std::string> paths);

    bool large_tables = false;  // for a run that keeps no reads, and so needs few pages
    std::uint64_t held = 0;
    std::uint64_t most_held = 0;
    std::string most_held_for;
};

// How --memory is shared out. Each consumer stays within its own share, so their sum bounds the process.
struct Budget {
    static constexpr std::uint64_t kLeast = 64 * kMiB;
    static constexpr std::uint64_t kProgram = 24 * kMiB;  // code, libraries, stacks, and kFreeToHold
    static constexpr std::uint64_t kFreeToHold = 4 * kMiB;
    static constexpr std::uint64_t kCudaContext = 400 * kMiB;  // an allowance for the driver's host memory
    static constexpr std::uint64_t kPerThread = 12 * kMiB;     // input chunks and open pages

    using Test = std::function<bool(const Budget&)>;

    static Budget of(const Resources& resources, const Demands& demands = {});

    // A sentence that names the least --memory above this one whose budget passes the test.
    [[nodiscard]] std::string refusal(std::string_view purpose, const Test& is_enough) const;
    // Throws unless `bytes` fit the share for tables.
    void require_tables(std::uint64_t bytes, std::string_view purpose) const;

    // For work that runs while no thread counts or sorts.
    [[nodiscard]] std::uint64_t all_scratch() const { return scratch * threads; }
    // The largest window of a decompressor, if `streams` are open at once.
    [[nodiscard]] std::uint64_t window(std::size_t streams = 1) const {
        return std::min<std::uint64_t>(all_scratch() / streams, 2 * kGiB);
    }

    std::uint64_t limit = 0;
    unsigned threads = 0;
    bool fits_cuda = false;
    std::uint64_t pages = 0;    // the page store
    std::uint64_t scratch = 0;  // for each thread: count tables and sort buffers, or what opens an input
    std::uint64_t tables = 0;   // shared: candidates, arrival times, distance sums, whole records

    // The inputs from which, with `limit`, the shares above are computed.
    unsigned wanted_threads = 1;
    bool wants_cuda = false;
    bool large_tables = false;
    std::uint64_t held = 0;  // beyond kFreeToHold
};

}  // namespace spriss
