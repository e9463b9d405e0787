#include "host/cpu/located_runs.hpp"

#include <algorithm>
#include <bit>

#include "host/device/synthetic.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

template <class Word>
bool rounds_give_what_a_cut_gives(const Reads& reads, RunShape shape, Workspace& workspace) {
    const unsigned k = shape.k;
    using Found = std::pair<std::uint32_t, std::array<std::uint64_t, SuperKmer<Word>::kWords>>;
    const auto keep_in = [](std::vector<Found>& all) {
        return [&all](const Tile<Word>& tile) {
            for (std::size_t i = 0; i < tile.size; ++i)
                all.emplace_back(tile.hashes[i], std::bit_cast<typename Found::second_type>(tile.runs[i]));
        };
    };
    const auto packed = pack_reads(reads, k, workspace);
    std::vector<Found> cut;
    const auto tile = std::make_unique<Tile<Word>>();
    packed->for_each([&](const PackedBatch& batch) { each_tile(batch, shape, *tile, keep_in(cut)); });

    LocatedRuns<Word> located(*packed, shape, workspace);
    std::vector<Found> taken;
    for (unsigned round = 0; round < LocatedRuns<Word>::kRounds; ++round) {
        const std::size_t before = taken.size();
        located.take_round(round, keep_in(taken));
        const auto is_in_round = [&](const Found& one) {
            return one.first >> (32 - LocatedRuns<Word>::kRoundBits) == round;
        };
        if (!std::ranges::all_of(std::span(taken).subspan(before), is_in_round)) return false;
    }
    std::ranges::sort(cut);
    std::ranges::sort(taken);
    return !cut.empty() && cut == taken;
}

TEST(LocatedRuns, GiveEachRunInTheRoundOfItsHash) {
    Workspace workspace(with_threads(1), tight_budget(1));
    for_all_seeds([&](Random& random) {
        const AnyVectorTarget target(random);
        const auto k = static_cast<unsigned>(11 + random() % (random() % 2 == 0 ? 54 : 246));
        const RunShape shape{k, minimizer_length(k) - static_cast<unsigned>(random() % 4)};
        const Reads reads = awkward_reads(random, 100 + random() % 1500, k);
        return with_word(
            k, [&]<class Word>() { return rounds_give_what_a_cut_gives<Word>(reads, shape, workspace); });
    });
}

// Segments then end inside a read: by their bases, or for poly-A, whose runs all go to one round, by their
// places.
TEST(LocatedRuns, SpanSegments) {
    Workspace workspace(with_threads(1), tight_budget(1));
    Random random(1);
    const Reads reads{random_bases(random, 4'500'000), std::string(2'500'000, 'A')};
    EXPECT_TRUE(rounds_give_what_a_cut_gives<NarrowWord>(reads, {31}, workspace));
    EXPECT_TRUE(rounds_give_what_a_cut_gives<LongestWord>(reads, {256}, workspace));
}

}  // namespace
}  // namespace spriss::test
