#include "host/skim/design_effect.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/philox.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/skim/window_draws.hpp"

namespace spriss {
namespace {

constexpr std::size_t kMostSightings = 1 << 18;

constexpr unsigned kAnchorBases = 4;

std::uint64_t ceiling_for(double kmers) {
    const double wanted = std::clamp(kmers / 256, kMostSightings / 4.0, kMostSightings * 0.75);
    return static_cast<std::uint64_t>(0x1p64 * std::min(0.999, 16 * wanted / kmers));
}

// Sets bit 2i if the four bases from i on are their own reverse complement, as a sixteenth are.
std::uint64_t anchors_in(std::uint64_t bases) {
    const std::uint64_t both = (bases ^ bases >> 6) & (bases ^ bases >> 2) >> 2;
    return both & both >> 1;
}

using Sightings = std::span<const DesignEffect::Sighting>;

// The leading ones that agree with the first in some field.
template <class Field>
Sightings take_run(Sightings& rest, Field field) {
    std::size_t size = 1;
    while (size < rest.size() && rest[size].*field == rest[0].*field) ++size;
    const Sightings run = rest.first(size);
    rest = rest.subspan(size);
    return run;
}

// The sizes of the windows, in k-mers.
class WindowSizes {
public:
    explicit WindowSizes(std::span<const std::uint32_t> sizes)
        : sizes_(sizes),
          total_(std::accumulate(sizes.begin(), sizes.end(), 0.0)),
          error_(error_of_sum(sizes)) {}

    // The variance of one k-mer's count, over what it would be from independent reads. The first is the
    // square of `error_of_sum` for x - f * size, where x is the count in a window and f the frequency. It is
    // multiplied out, so that only windows that hold the k-mer need a visit.
    [[nodiscard]] double variance_ratio(Sightings rest) const {
        const double frequency = real(rest.size()) / total_;
        double together = frequency * frequency * error_ * error_;
        double apart = 0;
        double last_count = 0;
        std::size_t next_window = 0;
        while (!rest.empty()) {
            Sightings in_window = take_run(rest, &DesignEffect::Sighting::window);
            const std::size_t window = in_window[0].window;
            const double count = real(in_window.size());
            together += count * (count - (window == next_window ? last_count : 0) - frequency * bump(window));
            last_count = count;
            next_window = window + 1;
            while (!in_window.empty()) {
                const double in_read = real(take_run(in_window, &DesignEffect::Sighting::read).size());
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

DesignEffect::DesignEffect(unsigned k, double expected_kmers, std::uint64_t seed)
    : k_(k),
      salt_(HostPhilox::generate({0, 0}, seed ^ 0xa54ff53a5f1d36f1).low),
      first_ceiling_(ceiling_for(expected_kmers)),
      ceiling_(first_ceiling_) {
    sightings_.reserve(kMostSightings);
}

// Only k-mers with an anchor in their middle are looked at. That is quick to find, and the same on both
// strands, which matters since mates that overlap are alike too.
void DesignEffect::look(const ReadBlock& block, std::uint64_t window, Found& found) const {
    constexpr unsigned kStep = 24;
    constexpr std::uint64_t kStepBits = 0x5555'5555'5555;
    const bool anchored = k_ >= kAnchorBases;
    const unsigned length = anchored ? std::min(k_, 32U) / 2 * 2 : k_;
    const unsigned anchor_at = anchored ? (length - kAnchorBases) / 2 : 0;
    PackedBatch& batch = found.batch;
    found.sightings.clear();
    batch.clear();
    pack_reads(block.reads, k_, ~std::size_t{0}, batch);
    const auto bases_at = [&](std::size_t place) {
        return detail::window_at<NarrowWord>(batch.bases(), place);
    };
    std::size_t first = 0;
    for (std::uint32_t index = 0; index < block.reads.size(); ++index) {
        const Read& read = block.reads[index];
        if (read.kmers == 0) continue;
        const std::size_t end = first + read.length - k_ + 1;
        for (std::size_t step = first; step < end; step += kStep) {
            std::uint64_t marks = anchored ? anchors_in(bases_at(step + anchor_at)) & kStepBits : kStepBits;
            marks &= (std::uint64_t{1} << 2 * std::min<std::size_t>(kStep, end - step)) - 1;
            for (; marks != 0; marks &= marks - 1) {
                const std::size_t place = step + static_cast<unsigned>(std::countr_zero(marks)) / 2;
                const std::uint64_t hash =
                    hash_kmer(detail::kmer_of_window(bases_at(place), length, true) ^ salt_);
                if (hash < first_ceiling_ && (batch.starts()[place / 8] >> place % 8 & 1) != 0)
                    found.sightings.push_back({hash, static_cast<std::uint32_t>(window), index});
            }
        }
        first += cells_for(read.length) * kCellBases;
    }
}

void DesignEffect::add(const Found& found) {
    for (const Sighting& sighting : found.sightings) {
        while (sightings_.size() == kMostSightings) {
            ceiling_ /= 2;
            std::erase_if(sightings_, [&](const Sighting& kept) { return kept.hash >= ceiling_; });
        }
        if (sighting.hash < ceiling_) sightings_.push_back(sighting);
    }
}

// It may keep some that are rarer. It only spares the sort most of its work.
void DesignEffect::drop_rarer_than(double count) {
    std::vector<std::uint32_t> counts(kMostSightings);
    const auto slot = [&](const Sighting& sighting) -> std::uint32_t& {
        return counts[(sighting.hash ^ sighting.hash >> 32) % kMostSightings];
    };
    for (const Sighting& sighting : sightings_) ++slot(sighting);
    std::erase_if(sightings_, [&](const Sighting& sighting) { return slot(sighting) < count; });
}

double DesignEffect::excess(double threshold, std::span<const std::uint32_t> kmers_by_window) {
    const double least = threshold / 8;
    drop_rarer_than(least);
    std::ranges::sort(sightings_);
    const WindowSizes sizes(kmers_by_window);

    // K-mers that may be reported are judged apart from the many rarer ones. Each group starts with a few
    // that have no excess, so that chance in one or two does not decide.
    struct Group {
        double sum = 0;
        double kmers = 4;
    };
    std::array<Group, 2> groups;
    for (Sightings rest = sightings_; !rest.empty();) {
        const Sightings kmer = take_run(rest, &Sighting::hash);
        const double count = real(kmer.size());
        if (count < least) continue;
        Group& group = groups[count < threshold / 2 ? 0 : 1];
        // Far above the threshold, a count is good in spite of some excess.
        group.sum += (sizes.variance_ratio(kmer) - 1) * std::min(1.0, 4 * threshold / count);
        ++group.kmers;
    }
    return std::max(groups[0].sum / groups[0].kmers, groups[1].sum / groups[1].kmers);
}

}  // namespace spriss
