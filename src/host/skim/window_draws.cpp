#include "host/skim/window_draws.hpp"

#include <algorithm>
#include <cmath>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"

namespace spriss {
namespace {

double window_bytes(const FileLayout& file, double records, double even_share) {
    constexpr double kUsualText = 256 * kKiB;
    constexpr double kFewRecords = 8;
    // Several grains waste less, but not at the price of having few windows.
    const double economical = std::min(4 * file.grain(), even_share);
    const double most = std::min(kMiB / file.expansion,
                                 std::max(kUsualText / file.expansion, kFewRecords * file.record_bytes));
    return std::max(1.0, std::min(most, std::max(records * file.record_bytes, economical)));
}

}  // namespace

WindowDraws::WindowDraws(std::span<const FileLayout> files, double records, double share, std::uint64_t least,
                         std::uint64_t seed, std::uint64_t round)
    : firsts_{0}, key_(seed ^ 0x3c6ef372fe94f82b), round_(round) {
    double total = 0;
    for (const FileLayout& file : files) total += real(file.size);
    for (const FileLayout& file : files) {
        const double windows =
            std::ceil(real(file.size) / window_bytes(file, records, share * total / real(least)));
        file_sizes_.push_back(file.size);
        firsts_.push_back(firsts_.back() + static_cast<std::uint64_t>(windows));
        expected_bytes_ += real(file.size) + windows * (file.lead() + file.overhang());
    }
    size_ = std::max(least, static_cast<std::uint64_t>(std::ceil(share * real(firsts_.back()))));
    expected_bytes_ = firsts_.back() == 0 ? 0 : expected_bytes_ / scale();
}

// A window on the border of two stretches may be drawn by both.
WindowDraws::Place WindowDraws::operator[](std::uint64_t index) const {
    const WideWord all = firsts_.back();
    const WideWord offset = HostPhilox::generate({index, round_}, key_).low * all >> 64;
    const auto number = static_cast<std::uint64_t>((index * all + offset) / size_);
    const auto file =
        static_cast<std::size_t>(std::ranges::upper_bound(firsts_, number) - firsts_.begin() - 1);
    const auto edge = [&](std::uint64_t window) {
        return static_cast<std::uint64_t>(WideWord{window - firsts_[file]} * file_sizes_[file] /
                                          (firsts_[file + 1] - firsts_[file]));
    };
    return {file, edge(number), edge(number + 1)};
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
