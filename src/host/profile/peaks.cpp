#include "host/profile/peaks.hpp"

#include <algorithm>
#include <cmath>

namespace spriss {

std::vector<CountBin> bins_of(const ObservedSpectrum& spectrum, std::uint64_t end) {
    end = std::min(end, spectrum.cap.value_or(end));
    std::vector<CountBin> bins;
    auto row = spectrum.rows.lower_bound(spectrum.lowest);
    for (std::uint64_t first = spectrum.lowest; first < end; first += bins.back().width) {
        const std::uint64_t width =
            std::max({std::uint64_t{1}, static_cast<std::uint64_t>(std::sqrt(real(first)) / 4), first / 400});
        CountBin& bin = bins.emplace_back(CountBin{first, std::min(width, end - first)});
        for (; row != spectrum.rows.end() && row->first < first + bin.width; ++row)
            bin.kmers += real(row->second);
    }
    return bins;
}

std::optional<Landmarks> find_landmarks(const ObservedSpectrum& spectrum) {
    constexpr std::uint64_t kHighestPeak = 10'000'000;
    const std::vector<CountBin> bins = bins_of(spectrum, kHighestPeak);
    // A rise counts only if it is over a twentieth, and over five standard errors of sampling.
    const auto rises = [&](const CountBin& low, const CountBin& high) {
        const double variance =
            real(spectrum.one_in) * (low.density() / real(low.width) + high.density() / real(high.width));
        return high.density() - low.density() > std::max(0.05 * low.density(), 5 * std::sqrt(variance));
    };
    auto valley = bins.begin();
    for (auto bin = bins.begin(); bin != bins.end(); ++bin) {
        if (bin->density() < valley->density()) valley = bin;
        if (rises(*valley, *bin))
            return Landmarks{
                valley->first,
                std::ranges::max_element(valley + 1, bins.end(), {}, &CountBin::weight)->middle()};
    }
    return std::nullopt;
}

}  // namespace spriss
