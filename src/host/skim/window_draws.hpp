#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "host/skim/window.hpp"

namespace spriss {

// Cuts the files into windows, and draws one from each of equal stretches of them. Every window of every file
// is expected equally often, so their records need no weights.
class WindowDraws {
public:
    struct Place {
        std::size_t file;
        std::uint64_t begin;
        std::uint64_t end;
    };

    // For about `share` of the files, and at least `least` windows. A window holds about `records`, unless
    // that is wasteful to read or too much to hold. Each `round` gives other windows.
    WindowDraws(std::span<const FileLayout> files, double records, double share, std::uint64_t least,
                std::uint64_t seed, std::uint64_t round);

    [[nodiscard]] std::uint64_t size() const { return size_; }
    // In file order.
    [[nodiscard]] Place operator[](std::uint64_t index) const;

    // What a sum over the drawn windows is multiplied by to stand for the files.
    [[nodiscard]] double scale() const { return real(firsts_.back()) / real(size_); }
    [[nodiscard]] double expected_bytes() const { return expected_bytes_; }

private:
    std::vector<std::uint64_t> file_sizes_;
    std::vector<std::uint64_t> firsts_;  // the number of each file's first window, and then of all
    std::uint64_t size_;
    double expected_bytes_ = 0;
    std::uint64_t key_;
    std::uint64_t round_;
};

// The standard error of a sum over such draws. With one window to a stretch, it has to come from the
// differences between neighbours.
double error_of_sum(std::span<const std::uint32_t> by_window);

}  // namespace spriss
