#include "host/skim/window_draws.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"

namespace spriss {
namespace {

double window_bytes(const FileLayout& file, double records, double even_share) {
    constexpr double kUsualText = 256 * kKiB;
    constexpr double kFewRecords = 8;
    // A window of several grains (pages or BGZF members) wastes less of what is read. But it is not made so
    // large for that reason that there would be too few windows.
    const double economical = std::min(4 * file.grain(), even_share);
    const double most = std::min(kMiB / file.expansion,
                                 std::max(kUsualText / file.expansion, kFewRecords * file.record_bytes));
    return std::max(1.0, std::min(most, std::max(records * file.record_bytes, economical)));
}

// How many windows to cut a file into. At each end of a file, chance decides whether one more window is
// drawn. A small file is cut finely enough that this changes its weight by less than the standard error of a
// count of its reads, or else by only a few percent.
double windows_of_small_file(const FileLayout& file, double windows, double scale) {
    constexpr double kSmall = 16;
    constexpr double kMost = 48;
    if (windows >= kSmall * scale) return windows;
    const double drawn = std::min(kMost, std::ceil(std::sqrt(real(file.size) / file.record_bytes / scale)));
    return std::max(windows, std::min(real(file.size), std::ceil(drawn * scale)));
}

}  // namespace

WindowDraws::WindowDraws(std::span<const FileLayout> files, double records, double share, std::uint64_t least,
                         std::uint64_t seed, std::uint64_t round)
    : firsts_{0}, key_(seed ^ 0x3c6ef372fe94f82b), round_(round) {
    double total = 0;
    for (const FileLayout& file : files) total += real(file.size);
    std::vector<double> windows;
    windows.reserve(files.size());
    for (const FileLayout& file : files)
        windows.push_back(
            std::ceil(real(file.size) / window_bytes(file, records, share * total / real(least))));
    const double coarse = std::accumulate(windows.begin(), windows.end(), 0.0);
    size_ = std::max(least, static_cast<std::uint64_t>(std::ceil(share * coarse)));
    if (coarse == 0) return;
    const double coarse_scale = coarse / real(size_);
    for (std::size_t i = 0; i < files.size(); ++i) {
        if (round > 0) windows[i] = windows_of_small_file(files[i], windows[i], coarse_scale);
        file_sizes_.push_back(files[i].size);
        firsts_.push_back(firsts_.back() + static_cast<std::uint64_t>(windows[i]));
        expected_bytes_ += real(files[i].size) + windows[i] * (files[i].lead() + files[i].overhang());
    }
    size_ += static_cast<std::uint64_t>(std::ceil((real(firsts_.back()) - coarse) / coarse_scale));
    expected_bytes_ /= scale();
}

// A window on the border of two stretches may be drawn by both.
std::vector<WindowPlace> WindowDraws::places() const {
    const WideWord all = firsts_.back();
    std::vector<WindowPlace> places;
    for (std::uint64_t index = 0; index < size_; ++index) {
        const WideWord offset = HostPhilox::generate({index, round_}, key_).low * all >> 64;
        const auto number = static_cast<std::uint64_t>((index * all + offset) / size_);
        const auto file =
            static_cast<std::size_t>(std::ranges::upper_bound(firsts_, number) - firsts_.begin() - 1);
        const auto edge = [&](std::uint64_t window) {
            return static_cast<std::uint64_t>(WideWord{window - firsts_[file]} * file_sizes_[file] /
                                              (firsts_[file + 1] - firsts_[file]));
        };
        places.push_back({file, edge(number), edge(number + 1)});
    }
    return places;
}

std::vector<WindowPlace> place_scouts(std::span<const FileLayout> files, std::span<const WindowPlace> windows,
                                      double reach) {
    constexpr double kRecords = 24;
    std::vector<WindowPlace> scouts;
    const auto fill_gap = [&](std::size_t file, std::uint64_t begin, std::uint64_t end) {
        const double gap = real(end - std::min(begin, end));
        const auto parts = static_cast<std::uint64_t>(std::ceil(gap / (reach * files[file].record_bytes)));
        const auto half = static_cast<std::uint64_t>(window_bytes(files[file], kRecords, 0) / 2);
        for (std::uint64_t part = 1; part < parts; ++part) {
            const std::uint64_t middle = begin + (end - begin) / parts * part;
            scouts.push_back({file, middle - std::min(middle, half), std::min(end, middle + half)});
        }
    };
    for (std::size_t file = 0; file < files.size(); ++file) {
        std::uint64_t seen = 0;
        for (; !windows.empty() && windows[0].file == file; windows = windows.subspan(1))
            fill_gap(file, std::exchange(seen, windows[0].end), windows[0].begin);
        fill_gap(file, seen, files[file].size);
    }
    return scouts;
}

double error_of_sum(std::span<const std::uint32_t> by_window) {
    double squares = 0;
    for (std::size_t i = 1; i < by_window.size(); ++i) {
        const double step = real(by_window[i]) - real(by_window[i - 1]);
        squares += step * step;
    }
    return std::sqrt(squares / 2);
}

}  // namespace spriss
