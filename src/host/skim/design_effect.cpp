#include "host/skim/design_effect.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "host/skim/window_draws.hpp"

namespace spriss {
namespace {

constexpr std::size_t kMostSightings = 1 << 18;

std::uint64_t ceiling_for(double kmers) {
    const double wanted = std::clamp(kmers / 256, kMostSightings / 4.0, kMostSightings * 0.75);
    return static_cast<std::uint64_t>(0x1p64 * std::min(0.999, 16 * wanted / kmers));
}

using Sightings = std::span<const Sighting>;

// The sizes of the windows, in k-mers.
class WindowSizes {
public:
    explicit WindowSizes(std::span<const std::uint32_t> sizes)
        : sizes_(sizes),
          total_(std::accumulate(sizes.begin(), sizes.end(), 0.0)),
          error_(error_of_sum(sizes)) {}

    // The variance of one k-mer's count, divided by what it would be from independent reads. The numerator is
    // the square of `error_of_sum` for x - f * size, where x is the count in a window and f the frequency.
    // That square is multiplied out, so that only windows that hold the k-mer need a visit.
    [[nodiscard]] double variance_ratio(Sightings rest) const {
        const double frequency = real(rest.size()) / total_;
        double together = frequency * frequency * error_ * error_;
        double apart = 0;
        double last_count = 0;
        std::size_t next_window = 0;
        while (!rest.empty()) {
            Sightings in_window = take_alike(rest, &Sighting::window);
            const std::size_t window = in_window[0].window;
            const double count = real(in_window.size());
            together += count * (count - (window == next_window ? last_count : 0) - frequency * bump(window));
            last_count = count;
            next_window = window + 1;
            while (!in_window.empty()) {
                const double in_read = real(take_alike(in_window, &Sighting::read).size());
                apart += in_read * in_read;
            }
        }
        return together / apart;
    }

private:
    [[nodiscard]] double bump(std::size_t window) const {
        return 2 * real(sizes_[window]) - real(sizes_[window - (window > 0 ? 1 : 0)]) -
               real(sizes_[std::min(window + 1, sizes_.size() - 1)]);
    }

    std::span<const std::uint32_t> sizes_;
    double total_;
    double error_;
};

}  // namespace

DesignEffect::DesignEffect(double expected_kmers)
    : first_ceiling_(ceiling_for(expected_kmers)), ceiling_(first_ceiling_) {
    sightings_.reserve(kMostSightings);
}

void DesignEffect::add(const WindowSightings& window) {
    for (const Sighting& sighting : window.anchored) {
        if (sighting.hash >= first_ceiling_) continue;
        while (sightings_.size() == kMostSightings) {
            ceiling_ /= 2;
            std::erase_if(sightings_, [&](const Sighting& kept) { return kept.hash >= ceiling_; });
        }
        if (sighting.hash < ceiling_) sightings_.push_back(sighting);
    }
}

double DesignEffect::excess(double threshold, std::span<const std::uint32_t> kmers_by_window) const {
    const double least = threshold / 8;
    const std::vector<Sighting> sorted = sort_common({sightings_}, least);
    const WindowSizes sizes(kmers_by_window);

    // K-mers that may be reported are averaged apart from the many rarer ones. Each group starts with four
    // imaginary k-mers that have no excess, so that chance in one or two real ones cannot decide.
    struct Group {
        double sum = 0;
        double kmers = 4;
    };
    std::array<Group, 2> groups;
    for (Sightings rest = sorted; !rest.empty();) {
        const Sightings kmer = take_alike(rest, &Sighting::hash);
        const double count = real(kmer.size());
        if (count < least) continue;
        Group& group = groups[count < threshold / 2 ? 0 : 1];
        // A count far above the threshold is precise enough despite some excess, so its excess weighs less.
        group.sum += (sizes.variance_ratio(kmer) - 1) * std::min(1.0, 4 * threshold / count);
        ++group.kmers;
    }
    return std::max(groups[0].sum / groups[0].kmers, groups[1].sum / groups[1].kmers);
}

}  // namespace spriss
