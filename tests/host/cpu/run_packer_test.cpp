#include "host/cpu/run_packer.hpp"

#include "host/device/synthetic.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

// Labels are not stored, so this also shows that both ways of finding a minimizer agree.
template <class Word>
bool comes_back(const Reads& reads, RunShape shape, Workspace& workspace) {
    const unsigned k = shape.k;
    using Run = SuperKmer<Word>;
    const RunPacker<Word> packer(shape);
    Bins<Run> bins(workspace.pages, 0, &packer);
    typename Bins<Run>::Writer writer(bins);
    std::vector<Run> runs;
    const auto tile = std::make_unique<Tile<Word>>();
    pack_reads(reads, k, workspace)->for_each([&](const PackedBatch& batch) {
        each_tile(batch, shape, *tile, [&](const Tile<Word>& cut) {
            for (const Run& run : std::span(cut.runs).first(cut.size)) writer.add(0, runs.emplace_back(run));
        });
    });
    writer.flush();
    Bin<Run> bin = std::move(
        bins.take(workspace, runs.size(), 0, [](const Run&, unsigned, unsigned) { return 0U; }).at(0));
    EXPECT_LT(bin.pages.size(), runs.size() * sizeof(Run) * (k <= 64 ? 14 : 15) / 16);
    std::vector<Run> back(bin.size);
    bin.move_to(back.data());
    return std::ranges::equal(back, runs,
                              [](const Run& one, const Run& other) { return one.equals(other) == 1; });
}

TEST(RunPacker, GivesBackEveryBitOfEachRun) {
    Workspace workspace(with_threads(1), tight_budget(1));
    for_all_seeds([&](Random& random) {
        const AnyVectorTarget target(random);
        const auto k = static_cast<unsigned>(11 + random() % (random() % 2 == 0 ? 54 : 246));
        const RunShape shape{k, minimizer_length(k) - static_cast<unsigned>(random() % 4)};
        const Reads reads = awkward_reads(random, 100 + random() % 500, k);
        return with_word(k, [&]<class Word>() { return comes_back<Word>(reads, shape, workspace); });
    });
}

}  // namespace
}  // namespace spriss::test
