#include "host/skim/design_effect.hpp"

#include "host/skim/window_draws.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

// Windows of 24 to 96 reads of a small genome, in which each read comes `copies` times in a row.
double excess_with(unsigned copies, double expected_kmers) {
    constexpr unsigned kK = 21;
    constexpr std::uint32_t kLength = 60;
    Random random(copies);
    const std::string genome = random_bases(random, 30'000 + kTextSlack);
    DesignEffect design_effect(kK, expected_kmers, 0);
    std::vector<std::uint32_t> kmers;
    DesignEffect::Found found;
    for (std::uint64_t window = 0; window < 2000; ++window) {
        ReadBlock block;
        for (const std::size_t size = 24 * (1 + random() % 4); block.reads.size() < size;) {
            const Read read{&genome[random() % (30'000 - kLength)], kLength, kLength - kK + 1};
            block.reads.insert(block.reads.end(), copies, read);
        }
        kmers.push_back(static_cast<std::uint32_t>(block.reads.size() * (kLength - kK + 1)));
        design_effect.look(block, window, found);
        design_effect.add(found);
    }
    return design_effect.excess(110, kmers);
}

// The variance of c times a Poisson count is c times its mean.
TEST(DesignEffect, IsTheNumberOfOtherCopiesOfARead) {
    for (const unsigned copies : {1U, 2U, 4U}) {
        EXPECT_NEAR(excess_with(copies, 4.8e6), copies - 1, 0.03 * copies);
        EXPECT_NEAR(excess_with(copies, 1), copies - 1, 0.03 * copies) << "with more k-mers than foreseen";
    }
}

TEST(WindowDraws, ExpectEveryByteOfEveryFileEquallyOften) {
    const std::vector<FileLayout> files{
        {.size = 1000, .record_bytes = 30}, {}, {.size = 7}, {.size = 333, .record_bytes = 2}};
    constexpr std::uint64_t kSeeds = 4000;
    std::vector<std::vector<double>> weights;
    weights.reserve(files.size());
    for (const FileLayout& file : files) weights.emplace_back(file.size);
    for (std::uint64_t seed = 0; seed < kSeeds; ++seed) {
        const WindowDraws draws(files, 4, 0.3, 1, seed, 0);
        for (std::uint64_t i = 0; i < draws.size(); ++i) {
            const auto [file, begin, end] = draws[i];
            for (std::uint64_t byte = begin; byte < end; ++byte)
                weights[file].at(byte) += draws.scale() / kSeeds;
        }
    }
    for (const std::vector<double>& file : weights) {
        for (const double weight : file) ASSERT_NEAR(weight, 1, 0.1);
    }
}

}  // namespace
}  // namespace spriss::test
