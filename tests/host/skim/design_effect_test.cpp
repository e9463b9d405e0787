#include "host/skim/design_effect.hpp"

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
    DesignEffect design_effect(expected_kmers);
    std::vector<std::uint32_t> kmers;
    WindowSightings found;
    for (std::uint64_t window = 0; window < 2000; ++window) {
        ReadBlock block;
        for (const std::size_t size = 24 * (1 + random() % 4); block.reads.size() < size;) {
            const Read read{&genome[random() % (30'000 - kLength)], kLength, kLength - kK + 1};
            block.reads.insert(block.reads.end(), copies, read);
        }
        kmers.push_back(static_cast<std::uint32_t>(block.reads.size() * (kLength - kK + 1)));
        found.look(block, window, kK, 0);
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

}  // namespace
}  // namespace spriss::test
