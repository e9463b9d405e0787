#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/skim/window.hpp"

namespace spriss {

// A range of a file's bytes.
struct WindowPlace {
    std::size_t file;
    std::uint64_t begin;
    std::uint64_t end;
};

// Cuts the files into windows, groups these into equal stretches, and draws one window from each stretch.
// Every window has the same expected number of draws, so records need no weights. A small file is cut more
// finely, so that it gets its share in every sample, and not only on average.
class WindowDraws {
public:
    // For about `share` of the files, and at least `least` windows. A window holds about `records`, unless
    // that is wasteful to read or too much to hold. Each `round` gives other windows. Round 0 is a pilot,
    // which may pass over small files.
    WindowDraws(std::span<const FileLayout> files, double records, double share, std::uint64_t least,
                std::uint64_t seed, std::uint64_t round);

    [[nodiscard]] std::uint64_t size() const { return size_; }
    // In file order.
    [[nodiscard]] std::vector<WindowPlace> places() const;

    // What a sum over the drawn windows is multiplied by to stand for the files.
    [[nodiscard]] double scale() const { return real(firsts_.back()) / real(size_); }
    [[nodiscard]] double expected_bytes() const { return expected_bytes_; }

private:
    std::vector<std::uint64_t> file_sizes_;
    std::vector<std::uint64_t> firsts_;  // the index of each file's first window, and last the total number
    std::uint64_t size_;
    double expected_bytes_ = 0;
    std::uint64_t key_;
    std::uint64_t round_;
};

// Scouts are short windows that are looked at, but give no reads to the sample. These go into the gaps
// between `windows`, so that any `reach` records in a row meet one or the other.
std::vector<WindowPlace> place_scouts(std::span<const FileLayout> files, std::span<const WindowPlace> windows,
                                      double reach);

// The standard error of a sum over such draws. With one window to a stretch, it has to come from the
// differences between neighbours.
double error_of_sum(std::span<const std::uint32_t> by_window);

}  // namespace spriss
