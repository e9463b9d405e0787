#include "host/screen/skimmed_counts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/reads/text_kernels.hpp"

namespace spriss {
namespace {

// K-mers that follow each other both in a read and in the index.
struct WindowMatch {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
    std::uint32_t window = 0;
    std::uint32_t times = 1;  // in that window
};

// No match is longer, so those that reach into a range begin at most this far before it.
constexpr std::uint32_t kLongestMatch = 256;

struct Windows {
    std::vector<WindowMatch> matches;
    std::vector<double> positions;  // of each window that has any
};

void add_window(const ReadBlock& block, unsigned k, const Matcher& matcher, Windows& windows) {
    const auto window = static_cast<std::uint32_t>(windows.positions.size());
    windows.positions.push_back(real(block.statistics.kmers));
    const std::size_t before = windows.matches.size();
    PackedBatch batch;
    for (std::span<const Read> reads = block.reads; !reads.empty(); batch.clear()) {
        reads = reads.subspan(pack_reads(reads, k, kBatchCells, batch));
        matcher.match(batch, [&](std::span<const Match> matches) {
            for (const Match& match : matches) {
                for (std::uint32_t done = 0; done < match.count; done += kLongestMatch)
                    windows.matches.push_back(
                        {match.rank + done, std::min(kLongestMatch, match.count - done), window});
            }
        });
    }
    // Each position of a poly-G read is a match of its own, so equal ones are merged.
    const std::span<WindowMatch> added = std::span(windows.matches).subspan(before);
    const auto stretch = [](const WindowMatch& match) { return std::pair(match.first, match.size); };
    std::ranges::sort(added, {}, stretch);
    std::size_t kept = 0;
    for (const WindowMatch& match : added) {
        if (kept > 0 && stretch(added[kept - 1]) == stretch(match)) {
            ++added[kept - 1].times;
        } else {
            added[kept++] = match;
        }
    }
    windows.matches.resize(before + kept);
}

// A reference's share is a ratio of two sums over the windows. The variance comes from the residuals: each
// window's matches, minus what that share predicts for it. So similar reads that lie together in the file
// widen the interval.
double variance_of_sum(std::span<const ListRange> ranges, const Windows& windows) {
    std::vector<double> sums(windows.positions.size());
    for (const auto [first, size] : ranges) {
        auto match = std::ranges::lower_bound(windows.matches, first - std::min(first, kLongestMatch), {},
                                              &WindowMatch::first);
        for (; match != windows.matches.end() && match->first < first + size; ++match) {
            const std::uint32_t from = std::max(first, match->first);
            const std::uint32_t to = std::max(from, std::min(first + size, match->first + match->size));
            sums[match->window] += real(to - from) * match->times;
        }
    }
    const double share = std::reduce(sums.begin(), sums.end()) /
                         std::reduce(windows.positions.begin(), windows.positions.end());
    double squares = 0;
    for (std::size_t i = 0; i < sums.size(); ++i)
        squares += std::pow(sums[i] - share * windows.positions[i], 2);
    return squares;
}

}  // namespace

std::optional<SkimmedCounts> count_in_windows(Skim& skim, const ScanSettings& settings,
                                              const ReferenceIndex& index, const Matcher& matcher,
                                              const Workspace& workspace) {
    ScanSettings in_order = settings;
    in_order.in_order = true;
    Windows windows;
    Statistics pool;
    const std::optional<ScanTotals> totals =
        skim.read_fixed_sample(in_order, [&](const ReadBlock& block, const ScanProgress&) {
            pool += block.statistics;
            add_window(block, index.shape.k, matcher, windows);
            // A vector that grows takes three times its size for a moment.
            if (3 * windows.matches.size() * sizeof(WindowMatch) >
                workspace.budget.pages + workspace.budget.all_scratch() / 8)
                throw CannotSkim("what its windows hold does not fit --memory");
        });
    if (!totals) return std::nullopt;

    SkimmedCounts skimmed{totals->dataset, pool.kmers, std::vector<std::uint64_t>(index.kmers.size())};
    for (const WindowMatch& match : windows.matches) {
        for (std::uint64_t& count : std::span(skimmed.counts).subspan(match.first, match.size))
            count += match.times;
    }
    std::ranges::sort(windows.matches, {}, &WindowMatch::first);
    skimmed.spreads.resize(index.references.size());
    workspace.workers.for_each(skimmed.spreads.size(), [&](std::size_t i) {
        skimmed.spreads[i] = {variance_of_sum(index.ranges[i], windows), real(pool.kmers) / real(pool.reads)};
    });
    return skimmed;
}

}  // namespace spriss
