#include "host/cpu/tally.hpp"

#include <atomic>
#include <bit>
#include <numeric>

#include "host/cpu/additions.hpp"
#include "host/cpu/matcher.hpp"

namespace spriss {
namespace {

// The counters form a difference array: each holds the count of its rank minus that of the rank before. So a
// match of any length changes only two counters, and a prefix sum gives the counts.
std::vector<std::uint64_t> tally_occurrences(PackedReads& reads, const Matcher& matcher,
                                             const Workers& workers) {
    const std::size_t size = matcher.ranks().size();
    const Array<std::uint64_t> counters(size + 1);
    PerWorker<Additions> locals(workers);
    reads.for_each([&](const PackedBatch& batch) {
        Additions& additions = locals.local(counters.data());
        matcher.match(batch, [&](std::span<const Match> matches) {
            for (const Match& match : matches) {
                additions.add(match.rank, 1);
                additions.add(match.rank + match.count, ~std::uint64_t{0});
            }
        });
    });
    locals.finish(workers, [](Additions& additions) { additions.flush(); });

    std::partial_sum(counters.data(), counters.data() + size, counters.data());
    std::vector<std::uint64_t> totals(size);
    for (std::size_t index = 0; index < size; ++index) totals[index] = counters[matcher.ranks()[index]];
    return totals;
}

// For each 64 bags, each rank has a word, with a bit for each bag that holds the k-mer.
std::vector<std::uint64_t> tally_bags(PackedReads& reads, const Matcher& matcher, std::uint32_t bags) {
    const std::size_t size = matcher.ranks().size();
    const Array<std::uint64_t> words(size * divide_up(bags, 64) + 1);
    reads.for_each([&](const PackedBatch& batch) {
        matcher.match(batch, [&](std::span<const Match> matches) {
            for (const Match& match : matches) {
                const std::uint32_t bag = batch.bags[match.position / kCellBases];
                const std::uint64_t bit = std::uint64_t{1} << bag % 64;
                for (std::uint64_t& word : std::span(&words[bag / 64 * size + match.rank], match.count)) {
                    const std::atomic_ref bits(word);
                    if ((bits.load(std::memory_order_relaxed) & bit) == 0) bits |= bit;
                }
            }
        });
    });

    std::vector<std::uint64_t> totals(size);
    for (std::size_t index = 0; index < size; ++index) {
        for (std::size_t word = 0; word < divide_up(bags, 64); ++word)
            totals[index] +=
                static_cast<std::uint64_t>(std::popcount(words[word * size + matcher.ranks()[index]]));
    }
    return totals;
}

}  // namespace

std::vector<std::uint64_t> tally_on_cpu(PackedReads& reads, const Matcher& matcher, std::uint32_t bags,
                                        const Workers& workers) {
    return bags == 0 ? tally_occurrences(reads, matcher, workers) : tally_bags(reads, matcher, bags);
}

}  // namespace spriss
