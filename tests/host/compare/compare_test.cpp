#include "spriss/compare.hpp"

#include <fmt/format.h>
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

TEST(Compare, WritesDistancesAsPrintfDoes) {
    std::mt19937_64 random(3);
    std::vector<double> values{0, 1, 0.99999999996, 1e-11, 0.5e-10, 1.5e-10, 0x1p-11, 0x3p-11};
    while (values.size() < 10000) values.push_back(static_cast<double>(random() % 100000) / 99999);
    std::string expected = "\ta\na";
    for (const double value : values) expected += fmt::format("\t{:.10f}", value);
    EXPECT_EQ(to_tsv({.datasets = {{"a"}}, .jaccard = {values}}, Distance::jaccard), expected + '\n');
}

}  // namespace
}  // namespace spriss::test
