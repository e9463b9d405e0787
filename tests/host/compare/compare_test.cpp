#include "spriss/compare.hpp"

#include <gtest/gtest.h>

#include "support/support.hpp"

namespace spriss::test {
namespace {

TEST(Compare, ComparesInParallelAsInOneMerge) {
    std::mt19937_64 random(2);
    const std::string shared = random_bases(random, 40000);
    const TempFile first(to_fasta({shared, shared, random_bases(random, 20000)}));
    const TempFile second(to_fasta({shared, random_bases(random, 30000)}));
    const Options options{.mode = Mode::exact, .resources = with_threads(3)};
    const std::vector<Dataset> datasets{{"a", {first.path()}}, {"b", {second.path()}}};
    const Comparison parallel = compare(datasets, options);
    OutputFile table("/dev/null");
    EXPECT_EQ(parallel.bray_curtis_relative, compare(datasets, options, &table).bray_curtis_relative);
    EXPECT_DOUBLE_EQ(parallel.jaccard[0][1], 1 - 39970.0 / (39970 + 19970 + 29970));
}

}  // namespace
}  // namespace spriss::test
