#include <gmock/gmock.h>

#include "host/kmers/sort_rows.hpp"
#include "host/results/result_data.hpp"
#include "support/results.hpp"

namespace spriss::test {
namespace {

TEST(Kff, KeepsCountsPast32BitsInItsMetadata) {
    ResultData data{.workspace = std::make_shared<Workspace>(Resources()),
                    .summary = {.k = 3, .reported = 2}};
    const std::array kmers{kmer_of_text("AAA"), kmer_of_text("ACG")};
    std::vector<Counted> rows{{kmers[0], 5'000'000'000}, {kmers[1], 4}};
    data.rows = sort_rows(*data.workspace, {3, true}, 2, [&]() -> std::optional<Counted> {
        if (rows.empty()) return std::nullopt;
        const Counted row = rows.back();
        rows.pop_back();
        return row;
    });
    std::vector<std::string> warnings;
    const TempFile saved(bytes_of(make_result(std::move(data)), Format::kff, &warnings));
    EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("4294967295")));
    EXPECT_EQ(bytes_of(read_result(saved.path()), Format::dump), "AAA\t5000000000\nACG\t4\n");
}

}  // namespace
}  // namespace spriss::test
