#include "host/sampling/sampler.hpp"

#include <cmath>
#include <limits>

#include "host/sampling/plan.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr double kKeepAll = std::numeric_limits<double>::infinity();

// The time by which `draws` arrivals are all but certain to have come from `reads` reads.
double safe_time(double draws, double reads) { return (draws + 7 * std::sqrt(draws) + 30) / reads; }

// The time that the sample would need if the dataset grew by `growth`, and its longest read by `stretch`.
double time_needed(const Options& options, const Statistics& so_far, double growth, std::uint64_t stretch) {
    const auto grown = [&](std::uint64_t value) {
        return static_cast<std::uint64_t>(std::min(static_cast<double>(value) * growth, 0x1p62));
    };
    const Statistics dataset{grown(so_far.reads), grown(so_far.kmers), so_far.max_kmers_per_read * stretch};
    const auto reads = static_cast<double>(dataset.reads);
    if (options.fraction) return safe_time(*options.fraction * reads, reads);
    try {
        const Summary plan = make_plan(dataset, options);
        if (plan.mode == Mode::exact) return kKeepAll;
        // Rounding ℓ down enlarges the sample, and may do so by more in the end than it does here.
        const double rounding = 1 + 1 / static_cast<double>(plan.bag_size);
        return safe_time(static_cast<double>(plan.sampled_reads), reads) * rounding * rounding;
    } catch (const UsageError&) {
        return kKeepAll;  // options that suit the whole dataset need not suit this guess at it
    }
}

// With --theta the time falls as the dataset grows, and with --min-count it rises a little. So it is taken at
// both ends of what the dataset may become. A pipe cannot be read again, and gets the far wider margin.
double time_to_keep(const Options& options, const ScanProgress& progress) {
    if (progress.so_far.kmers == 0 || progress.so_far.reads == 0) return kKeepAll;
    // What the rest of the input is assumed to hold. A wrong guess costs a second reading, never a wrong
    // sample.
    constexpr double kLeastOfProjection = 0.75;
    constexpr double kMostOfProjection = 1.5;
    constexpr double kMostKmersInPipe = 0x1p40;
    constexpr std::uint64_t kLongerReadInFile = 2;  // times the longest so far
    constexpr std::uint64_t kLongerReadInPipe = 1024;
    // `share_read` includes bytes that were read ahead, whose k-mers are not counted yet. This many k-mers
    // are allowed for them.
    constexpr double kReadAhead = 0x1p27;

    const auto kmers = static_cast<double>(progress.so_far.kmers);
    const bool piped = progress.share_read == 0;
    const double least =
        piped ? 1 : 1 + kLeastOfProjection * std::max(0.0, progress.projected_kmers / kmers - 1);
    const double most =
        std::max(least, piped ? kMostKmersInPipe / kmers
                              : (kMostOfProjection + kReadAhead / kmers) / progress.share_read);
    const std::uint64_t stretch = piped ? kLongerReadInPipe : kLongerReadInFile;
    return std::max(time_needed(options, progress.so_far, least, stretch),
                    time_needed(options, progress.so_far, most, stretch));
}

}  // namespace

double Sampler::raise_floor(const ScanProgress& progress) {
    double floor = floor_;
    if (fixed_) return floor;
    const double time = time_to_keep(options_, progress);
    // From a time of 1 on, sampling may not help, and then every read is needed.
    const double wanted = time < 1 ? std::exp(-time) : 0;
    while (floor < wanted && !floor_.compare_exchange_weak(floor, wanted)) {
    }
    return std::max(floor, wanted);
}

void Sampler::consume(const ReadBlock& block, const ScanProgress& progress) {
    const double floor = raise_floor(progress);
    if (floor == 0) {
        store_.add_all(block);
        return;
    }
    std::array<Read, Arrivals::kBatchUnits> reads{};
    std::array<std::uint64_t, Arrivals::kBatchUnits> units{};
    arrivals_.each_first(block.first_unit, block.reads.size(), floor, [&](std::span<const Arrival> kept) {
        for (std::size_t i = 0; i < kept.size(); ++i) {
            units[i] = kept[i].unit();
            reads[i] = block.reads[units[i] - block.first_unit];
        }
        store_.add(
            std::span(reads).first(kept.size()), [&](std::size_t index) { return units[index]; }, floor);
    });
    // A stored batch is pruned once it was kept for an arrival time this many times the one now needed. A
    // mark is e^(−time), so that is a power of the floor.
    constexpr double kStale = 1.4;
    store_.prune(std::pow(floor, kStale), floor,
                 [&](std::uint64_t unit) { return arrivals_.first(unit).mark >= floor; });
}

}  // namespace spriss
