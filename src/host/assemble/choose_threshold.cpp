// Contigs break wherever counts wander across the threshold, and errors and rare sequences make short ones
// just above it. So a good threshold lies in a gap of the spectrum: few k-mers only just pass it, and many
// lie far above.
#include "host/assemble/choose_threshold.hpp"

#include <algorithm>
#include <optional>
#include <vector>

#include <fmt/format.h>

#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// Fewer k-mers than this make a handful of contigs, whatever they are.
constexpr std::uint64_t kFewKmers = 200;
// The threshold to fall back on. It is above the errors of all but the deepest sequences, and still low
// enough to show what is abundant in a small dataset.
constexpr std::uint64_t kUsualThreshold = 100;

class Tails {
public:
    explicit Tails(Histogram histogram) : tails_(std::move(histogram)) {
        std::uint64_t kmers = 0;
        for (auto row = tails_.rbegin(); row != tails_.rend(); ++row) row->second = kmers += row->second;
    }

    // The k-mers with this count or more.
    [[nodiscard]] std::uint64_t from(std::uint64_t count) const {
        const auto row = tails_.lower_bound(count);
        return row == tails_.end() ? 0 : row->second;
    }
    // Those that pass this threshold by less than about a third.
    [[nodiscard]] std::uint64_t near(std::uint64_t count) const {
        return from(count) - from(count + width(count));
    }
    [[nodiscard]] double density(std::uint64_t count) const { return real(near(count)) / real(width(count)); }

private:
    static std::uint64_t width(std::uint64_t count) { return 1 + count / 3; }

    Histogram tails_;
};

// Finds the first threshold that few k-mers lie just above, and then raises it for as long as the spectrum
// still falls steeply.
std::optional<std::uint64_t> find_gap(const Tails& tails, std::uint64_t least) {
    constexpr double kShareNear = 0.02;
    const std::uint64_t most = std::max(kUsualThreshold, 3 * least);
    for (std::uint64_t count = least; count <= most && tails.from(count) >= kFewKmers;
         count += 1 + count / 50) {
        if (real(tails.near(count)) > kShareNear * real(tails.from(count))) continue;
        while (tails.density(count + 1) < 0.8 * tails.density(count)) ++count;
        return count;
    }
    return std::nullopt;
}

// The first count below `end` after which k-mers clearly become more numerous again.
std::optional<std::uint64_t> find_valley(const Tails& tails, std::uint64_t least, std::uint64_t end) {
    std::uint64_t valley = least;
    for (std::uint64_t count = least; count < end; count += 1 + count / 50) {
        if (tails.density(count) < tails.density(valley)) valley = count;
        if (tails.near(count) >= kFewKmers && tails.density(count) > 1.3 * tails.density(valley))
            return valley;
    }
    return std::nullopt;
}

struct Choice {
    std::uint64_t count;
    std::string reason;
    bool is_doubtful = false;
};

Choice choose(const Tails& tails, const Summary& summary) {
    constexpr std::uint64_t kFewReads = 200;
    const std::uint64_t least = summary.min_count;
    // Such input is more likely an assembly, or a few sequences, in which a k-mer that occurs once is no
    // error.
    if ((summary.dataset.reads > 0 && summary.dataset.reads < kFewReads) || tails.from(least + 1) < kFewKmers)
        return {least, "there are too few reads, or too few common k-mers, to tell errors by their counts"};
    const std::optional<std::uint64_t> gap = find_gap(tails, least);
    if (gap && tails.from(least) - tails.from(*gap) < kFewKmers)
        return {least, "few k-mers are rare enough to be errors"};
    const std::optional<std::uint64_t> valley = find_valley(tails, least, gap.value_or(kUsualThreshold));
    if (gap && valley) {
        return {*gap,
                fmt::format("the counts have a gap there. Less abundant sequences make a peak below it, and "
                            "--min-count {} would keep them too",
                            *valley),
                true};
    }
    if (gap)
        return {*gap, "the counts have a gap there, between errors or rare sequences and the abundant ones"};
    if (valley) return {*valley, "the counts have a valley there, between the errors and a genome"};
    std::uint64_t count = std::max(least, kUsualThreshold);
    if (tails.from(count) >= kFewKmers)
        return {count,
                "the counts have no gap between errors and abundant sequences, so a lower one would give "
                "many short contigs"};
    while (tails.from(count) < kFewKmers) --count;
    return {
        count,
        "no sequence is abundant, so the contigs may be only those stretches that chance has covered best",
        true};
}

}  // namespace

void choose_threshold(ResultData& data) {
    const Choice choice = choose(Tails(histogram_of(data)), data.summary);
    if (choice.count > data.summary.min_count) trim_rows(data, {.min_count = choice.count});
    // Drop the note that sampling would not help, since it was about the threshold that the count began with.
    std::erase_if(data.summary.notes,
                  [](const std::string& note) { return note.starts_with(kNotSampledNote); });
    const std::string said =
        fmt::format("threshold was given, so a count of {} was chosen: {}.", choice.count, choice.reason);
    if (choice.is_doubtful) data.summary.warnings.push_back("no " + said);
    if (!choice.is_doubtful) data.summary.notes.push_back("No " + said);
}

}  // namespace spriss
