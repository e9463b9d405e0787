#include "host/count/selection.hpp"

#include <algorithm>

#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// The least count c such that `share` of the distinct k-mers occur c times or fewer.
std::uint64_t count_at_share(const Histogram& histogram, double share) {
    std::uint64_t all = 0;
    for (const auto& [count, kmers] : histogram) all += kmers;
    std::uint64_t so_far = 0;
    for (const auto& [count, kmers] : histogram) {
        so_far += kmers;
        if (real(so_far) / real(all) >= share) return count;
    }
    return 0;
}

// Where the top rows end: all above `count` are among them, and the first `ties` at it.
struct TopEdge {
    std::uint64_t count = 0;  // 0 if there are fewer rows than were asked for
    std::uint64_t ties = 0;
};

TopEdge top_edge(const ResultData& data, std::uint64_t top, std::uint64_t max_count) {
    Histogram histogram = histogram_of(data);
    histogram.erase(histogram.upper_bound(max_count), histogram.end());
    std::uint64_t places = top;
    for (auto entry = histogram.rbegin(); entry != histogram.rend(); ++entry) {
        const auto [count, kmers] = *entry;
        if (kmers >= places) return {count, places};
        places -= kmers;
    }
    return {};
}

std::uint64_t highest_wanted(const Options& asked) { return asked.max_count.value_or(~std::uint64_t{0}); }

// Where the search for --top's threshold begins. It is at most kmers / top, since no higher threshold can
// give enough rows. An exact count takes about as long at any threshold, so it begins low. A sampled count
// begins at a frequency so high that the sample is very small.
std::uint64_t first_threshold(const Options& asked, std::uint64_t kmers) {
    constexpr std::uint64_t kFirstExactCount = 64;
    constexpr std::uint64_t kOverFirstFrequency = 100'000;
    const std::uint64_t cheap = asked.mode == Mode::exact ? kFirstExactCount : kmers / kOverFirstFrequency;
    return std::min({kmers / asked.top.value_or(1), highest_wanted(asked), cheap});
}

}  // namespace

ThresholdSearch::ThresholdSearch(const Options& asked, const Statistics& dataset)
    : asked_(asked), options_(asked) {
    if (asked.distinct) {
        options_.histogram = true;
        // K-mers that occur once are in the histogram, but --distinct never keeps them, so they need no rows.
        if (!asked.theta && !asked.fraction)
            options_.min_count = std::max<std::uint64_t>(2, asked.min_count.value_or(1));
    }
    if (!seeks_threshold(asked)) return;
    options_.min_count = std::max<std::uint64_t>(1, first_threshold(asked, dataset.kmers));
    // Verifying takes a pass over all reads, so it waits until samples have found the threshold.
    if (asked.mode == Mode::verified) options_.mode = Mode::sampled;
}

bool ThresholdSearch::accepts(const ResultData& result) {
    // The threshold falls by this factor if there are too few rows to show where the top ends.
    constexpr std::uint64_t kBlindFall = 5;
    if (!seeks_threshold(asked_)) return true;
    const std::uint64_t threshold = result.summary.min_count;
    const std::uint64_t last = top_edge(result, asked_.top.value_or(1), highest_wanted(asked_)).count;
    // Aim a fifth below the count of the last top row, because the highest estimates tend to be too high.
    const std::uint64_t below_last = last * 4 / 5;
    std::uint64_t next = 0;
    if (last < threshold && threshold > 1) {
        next = last > 0 ? below_last : threshold / kBlindFall;
    } else if (result.summary.mode < asked_.mode) {
        options_.mode = asked_.mode;
        next = std::min(threshold, below_last);
    } else {
        return true;
    }
    options_.min_count = std::max<std::uint64_t>(1, next);
    return false;
}

ResultData select_rows(ResultData data, const Options& asked) {
    if (!has_selection(asked)) return data;
    const std::uint64_t max_count = highest_wanted(asked);
    std::uint64_t least = 0;
    if (asked.distinct && data.histogram) {
        least = count_at_share(*data.histogram, *asked.distinct) + 1;
        if (!asked.histogram) data.histogram.reset();
    }
    data.add_gaps({least, asked.max_count.value_or(0), asked.top.value_or(0), asked.distinct.value_or(0)});
    TopEdge edge = asked.top ? top_edge(data, *asked.top, max_count) : TopEdge();
    keep_rows(data, [&](const Counted& row) {
        const std::uint64_t count = data.dataset_count(row);
        if (count < least || count > max_count || count < edge.count) return false;
        if (count > edge.count) return true;
        if (edge.ties == 0) return false;
        --edge.ties;
        return true;
    });
    return data;
}

}  // namespace spriss
