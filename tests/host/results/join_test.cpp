#include "host/results/join.hpp"

#include <deque>

#include <gtest/gtest.h>

#include "host/kmers/sort_rows.hpp"
#include "spriss/combine.hpp"
#include "support/properties.hpp"
#include "support/results.hpp"

namespace spriss::test {
namespace {

// By k-mer, each input that holds it and its count there.
using Joined = std::map<std::string, std::vector<std::pair<std::size_t, std::uint64_t>>>;

ResultData rows_from(const Counts& counts, unsigned k, const std::shared_ptr<Workspace>& workspace) {
    ResultData data{workspace, {.k = k, .canonical = false, .reported = counts.size()}};
    data.rows = sort_rows(*workspace, data.shape(), counts.size(), [&](const RowSink& add) {
        for (const auto& [kmer, count] : counts) add({kmer_of_text(kmer), count});
    });
    return data;
}

// Inputs of very different sizes, some empty, that share many of their k-mers.
std::vector<Counts> overlapping_counts(std::size_t inputs, std::size_t most_rows, unsigned k,
                                       Random& random) {
    Reads kmers(2 * most_rows);
    for (std::string& kmer : kmers) kmer = random_bases(random, k);
    std::vector<Counts> all(inputs);
    for (Counts& counts : all) {
        const std::size_t size =
            &counts == all.data() ? most_rows : random() % (most_rows + 1) >> random() % 4;
        for (std::size_t row = 0; row < size; ++row)
            counts[kmers[random() % kmers.size()]] = 1 + random() % 9;
    }
    return all;
}

TEST(Join, GivesEachKmerOnceWithItsHolders) {
    Random random(7);
    for (const auto& [inputs, most_rows, k] : {std::tuple(1U, 100U, 3U),
                                               {2U, 200'000U, 31U},
                                               {5U, 3000U, 64U},
                                               {40U, 300U, 200U},
                                               {3000U, 400U, 21U}}) {
        const auto workspace = std::make_shared<Workspace>(Resources(), tight_budget(2));
        std::deque<ResultData> results;
        std::vector<JoinInput> joined;
        Joined expected;
        for (const Counts& counts : overlapping_counts(inputs, most_rows, k, random)) {
            const std::uint64_t least = random() % 4;
            for (const auto& [kmer, count] : counts) {
                if (count >= least) expected[kmer].emplace_back(joined.size(), count);
            }
            joined.push_back(
                JoinInput::of_rows(results.emplace_back(rows_from(counts, k, workspace)), least));
        }
        const Join join(joined, *workspace);
        EXPECT_EQ(join.ranges() > 1, inputs == 2 || inputs == 3000);
        std::vector<Joined::value_type> found;
        for (std::size_t range = 0; range < join.ranges(); ++range) {
            join.each_kmer(range, [&, length = k](KmerView kmer, std::span<const Holder> holders) {
                auto& row = found.emplace_back(text_of(kmer, length), Joined::mapped_type()).second;
                for (const Holder& holder : holders) row.emplace_back(holder.input, holder.count);
            });
        }
        EXPECT_TRUE(std::ranges::equal(found, expected)) << inputs << " inputs";
    }
}

TEST(Join, CombinesThousandsOfFiles) {
    Random random(8);
    const auto workspace = std::make_shared<Workspace>(with_threads(1));
    std::deque<TempFile> files;
    std::vector<std::string> paths;
    Counts sums;
    Counts firsts;
    for (const Counts& counts : overlapping_counts(2000, 100, 21, random)) {
        paths.push_back(
            files.emplace_back(bytes_of(make_result(rows_from(counts, 21, workspace)), Format::kff)).path());
        for (const auto& [kmer, count] : counts) sums[kmer] += count;
        firsts.insert(counts.begin(), counts.end());
    }
    const auto united = [&](CountRule rule) {
        return to_counts(*combine(SetOperation::unite, paths, {.counts = rule}).data().rows, 21);
    };
    EXPECT_TRUE(united(CountRule::sum) == sums);
    EXPECT_TRUE(united(CountRule::first) == firsts);
}

}  // namespace
}  // namespace spriss::test
