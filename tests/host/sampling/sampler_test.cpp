#include <algorithm>
#include <cmath>
#include <numeric>

#include <gtest/gtest.h>

#include "host/reads/read_block.hpp"
#include "host/sampling/draws.hpp"
#include "spriss/count.hpp"
#include "support/properties.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

Summary plan_of(std::uint64_t bags, std::uint64_t bag_size, std::uint64_t seed) {
    return {.mode = Mode::sampled,
            .estimator = Estimator::bags,
            .seed = seed,
            .bag_size = bag_size,
            .bags = bags,
            .sampled_reads = bags * bag_size};
}

// Calls `visit(read, bag)` for each draw, with the reads of all the files numbered as one.
template <class Visit>
void each_draw(const Summary& plan, const std::vector<std::uint64_t>& units, Workspace& workspace,
               Visit visit) {
    const Draws draws(plan, units, workspace);
    std::size_t read = 0;
    for (std::uint64_t file = 0; file < units.size(); ++file) {
        for (std::uint64_t record = 0; record < units[file]; ++record, ++read) {
            draws.each(draws.arrivals().first(file << kRecordBits | record),
                       [&](std::uint64_t bag) { visit(read, bag); });
        }
    }
}

// Within 4.5 standard deviations on either side: too even is as wrong as too uneven.
void expect_uniform(const std::vector<double>& observed) {
    const auto cells = static_cast<double>(observed.size());
    const double mean = std::accumulate(observed.begin(), observed.end(), 0.0) / cells;
    double chi_squared = 0;
    for (const double value : observed) chi_squared += (value - mean) * (value - mean) / mean;
    EXPECT_NEAR(chi_squared, cells - 1, 4.5 * std::sqrt(2 * (cells - 1)));
}

TEST(Draws, EveryReadIsEquallyLikelyInEveryBag) {
    Workspace workspace(with_threads(2));
    std::vector<double> by_read_and_bag(std::size_t{301} * 4);
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
        std::vector<std::uint64_t> sizes(4);
        each_draw(plan_of(4, 50, seed), {200, 0, 101}, workspace, [&](std::size_t read, std::uint64_t bag) {
            ++by_read_and_bag[4 * read + bag];
            ++sizes.at(bag);
        });
        ASSERT_EQ(sizes, std::vector<std::uint64_t>(4, 50));
    }
    expect_uniform(by_read_and_bag);
}

// The scalar side is Random123's Philox.
TEST(Draws, InVectorsAreThoseMadeOneByOne) {
    Workspace workspace(with_threads(1));
    for_all_seeds([&](Random& random) {
        const AnyVectorTarget target(random);
        const std::vector<std::uint64_t> files{random() % 9, 1 + random() % 700};
        const Draws draws(plan_of(1 + random() % 5, 1 + files[1] / 6, random()), files, workspace);
        const std::uint64_t skipped = random() % files[1];
        std::vector<std::uint64_t> units(files[1] - skipped);
        std::iota(units.begin(), units.end(), std::uint64_t{1} << kRecordBits | skipped);

        std::vector<std::pair<std::uint64_t, double>> firsts;
        std::vector<std::pair<std::uint64_t, std::uint64_t>> bags;
        for (const std::uint64_t unit : units) {
            const Arrival first = draws.arrivals().first(unit);
            if (first.mark >= draws.floor()) firsts.emplace_back(unit, first.mark);
            draws.each(first, [&](std::uint64_t bag) { bags.emplace_back(unit, bag); });
        }
        decltype(firsts) found_firsts;
        decltype(bags) found_bags;
        draws.arrivals().each_first(units[0], units.size(), draws.floor(),
                                    [&](std::span<const Arrival> kept) {
                                        for (const Arrival& first : kept)
                                            found_firsts.emplace_back(first.unit(), first.mark);
                                    });
        for (const Draws::Draw& draw : draws.of(units)) found_bags.emplace_back(units[draw.index], draw.bag);
        std::ranges::sort(found_bags);
        return found_firsts == firsts && found_bags == bags;
    });
}

TEST(Draws, AreWithReplacement) {
    Workspace workspace({}, tight_budget(3));  // so the arrivals are sorted a window at a time
    const std::size_t reads = 60000;
    std::vector<std::size_t> times(reads);
    each_draw(plan_of(30, 1500, 9), {reads}, workspace,
              [&](std::size_t read, std::uint64_t /*bag*/) { ++times[read]; });
    EXPECT_EQ(std::accumulate(times.begin(), times.end(), std::size_t{0}), 45000U);
    double expected = reads * std::exp(-0.75);
    for (std::size_t multiple = 0; multiple < 6; ++multiple) {
        EXPECT_NEAR(static_cast<double>(std::ranges::count(times, multiple)), expected,
                    4.5 * std::sqrt(expected))
            << multiple;
        expected *= 0.75 / static_cast<double>(multiple + 1);
    }
}

// Each read is one k-mer that names its twentieth of the file, and then poly-A or Ns. The sample counts of
// those k-mers then show where the sample came from.
class LateChange : public testing::TestWithParam<std::pair<std::string, std::string>> {};

TEST_P(LateChange, LeavesTheSampleUniformAndOfThePlannedSize) {
    constexpr std::size_t kParts = 20;
    constexpr std::size_t kPerPart = 2000;
    std::mt19937_64 random(1);
    Reads names;
    Reads reads;
    for (std::size_t part = 0; part < kParts; ++part) {
        names.push_back(random_bases(random, 31));
        reads.insert(reads.end(), kPerPart,
                     names.back() + "N" + (part < 16 ? GetParam().first : GetParam().second));
    }
    const TempFile file(to_fasta(reads));
    Options options;
    options.min_count = 400;
    std::vector<double> by_part(kParts);
    for (options.seed = 0; options.seed < 4; ++options.seed) {
        options.resources = with_threads(1 + static_cast<unsigned>(options.seed));
        const Result result = count({file.path()}, options);
        ASSERT_EQ(result.summary().mode, Mode::sampled);
        std::uint64_t drawn = 0;
        for (std::size_t part = 0; part < kParts; ++part) {
            const std::uint64_t here = result.find(parse_kmer(names[part])).value_or(Row{}).sample_count;
            drawn += here;
            by_part[part] += static_cast<double>(here);
        }
        EXPECT_EQ(drawn, result.summary().bags * result.summary().bag_size);
    }
    expect_uniform(by_part);
}

INSTANTIATE_TEST_SUITE_P(Lengths, LateChange,
                         testing::Values(std::pair("", std::string(400, 'A')),
                                         std::pair(std::string(130, 'A'), ""),
                                         std::pair(std::string(60, 'A'), std::string(500, 'N'))));

}  // namespace
}  // namespace spriss::test
