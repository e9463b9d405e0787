#include <gtest/gtest.h>

#include "host/kmers/sort_rows.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

TEST(RowSorter, SortsAndAddsUpThroughSpillsAndSplits) {
    std::mt19937_64 random(5);
    for (const unsigned k : {2U, 20U, 31U, 32U, 33U, 63U, 64U, 65U, 161U, 255U}) {
        Workspace workspace({}, tight_budget(3));
        // Long shared prefixes force bins to split to the last bit.
        const std::string common = random_bases(random, k);
        Counts expected;
        int left = 20000;
        OwnedKmer last(k);
        const auto rows = sort_rows(workspace, {k, false}, 1 << 20, [&]() -> std::optional<Counted> {
            if (left-- == 0) return std::nullopt;
            const std::size_t shared = left % 4 == 0 ? k : random() % k;
            const std::string kmer = common.substr(0, shared) + random_bases(random, k - shared);
            const std::uint64_t count = 1 + (left % 3 == 0 ? random() >> 20 : random() % 260);
            expected[kmer] += count;
            last = kmer_of_text(kmer);
            return Counted{last, count};
        });
        EXPECT_TRUE(to_counts(*rows, k) == expected);
        for (const auto& [kmer, count] : expected)
            ASSERT_EQ(rows->find(kmer_of_text(kmer)).value_or(Counted{last}).count, count);
        const std::string other = random_bases(random, k);
        EXPECT_EQ(rows->find(kmer_of_text(other)).has_value(), expected.contains(other));
    }
}

}  // namespace
}  // namespace spriss::test
