#include "host/cpu/super_kmer.hpp"

#include <set>

#include "host/device/synthetic.hpp"
#include "support/properties.hpp"
#include "support/super_kmers.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

// The vector code may set the tandem flag where the definition does not.
template <class Word>
void expect_defined_cuts(const PackedBatch& batch, unsigned k, unsigned m) {
    std::vector<std::pair<SuperKmer<Word>, std::uint32_t>> found;
    const auto tile = std::make_unique<Tile<Word>>();
    each_tile(batch, {k, m}, *tile, [&](const Tile<Word>& cut) {
        for (std::size_t i = 0; i < cut.size; ++i) found.emplace_back(cut.runs[i], cut.hashes[i]);
    });
    std::size_t size = 0;
    each_defined_super_kmer<Word>(
        batch, k, m, kTileCells * kCellBases, [&](SuperKmer<Word> defined, std::size_t position) {
            const auto& [run, hash] = found.at(size++);
            defined.add_to_header(0, run.is_tandem(), 0);
            EXPECT_EQ(run.equals(defined), 1U) << "k = " << k << ", m = " << m << ", at " << position;
            EXPECT_EQ(hash, detail::spread(detail::minimizer_at(batch.bases(), position, k, m)));
        });
    EXPECT_EQ(found.size(), size);
}

TEST(SuperKmers, EachVectorTargetCutsAsDefined) {
    Workspace workspace(with_threads(1));
    Random random(1);
    for (const std::string& target : vector_targets()) {
        SCOPED_TRACE(target);
        use_vector_target(target);
        for (unsigned k = 1; k <= detail::kMaxK; k += k < 66 ? 1 : 19) {
            pack_reads(awkward_reads(random, k <= 64 ? 40 : 12, k), k, workspace)
                ->for_each([&](const PackedBatch& batch) {
                    with_word(k, [&]<class Word>() {
                        for (unsigned m = minimizer_length(k);
                             m >= std::min(k < 33 ? 11U : 16U, minimizer_length(k)); --m)
                            expect_defined_cuts<Word>(batch, k, m);
                    });
                });
        }
    }
    use_vector_target("");
}

// What the engines rely on, checked on strings.
TEST(SuperKmers, TheDefinitionKeepsCopiesTogetherAndBoundsTheirNumber) {
    Workspace workspace(with_threads(1));
    for_all_seeds([&](Random& random) {
        const auto k = static_cast<unsigned>(1 + random() % 80);
        const Reads reads = awkward_reads(random, 10, k);
        Counts counts;
        std::map<std::string, std::set<std::uint32_t>> labels;
        const auto take = [&](const auto& super_kmer, std::size_t /*position*/) {
            for (const auto& [kmer, count] : naive_count({text_of(super_kmer, k)}, {k, true})) {
                EXPECT_LE(count, super_kmer.max_repeats());
                counts[kmer] += count;
                labels[kmer].insert(super_kmer.label());
            }
        };
        pack_reads(reads, k, workspace)->for_each([&](const PackedBatch& batch) {
            with_word(k, [&]<class Word>() {
                each_defined_super_kmer<Word>(batch, k, minimizer_length(k), 1000, take);
            });
        });
        return counts == naive_count(reads, {k, true}) &&
               std::ranges::all_of(labels, [](const auto& entry) { return entry.second.size() == 1; });
    });
}

}  // namespace
}  // namespace spriss::test
