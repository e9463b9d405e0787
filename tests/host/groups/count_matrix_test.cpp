#include "host/groups/count_matrix.hpp"

#include <gtest/gtest.h>

namespace spriss::test {
namespace {

TEST(CountMatrix, KeepsCountsPast32BitsThroughTheDisk) {
    const auto count_at = [](std::uint64_t row, std::uint64_t column) {
        return (row + column) << (row % 1000 == 7 ? 40 : 0);
    };
    PageStore pages(kPageBytes, default_tmp_dir());
    CountMatrix matrix{.rows = 2 * CountColumn::kPageRows + 5};
    for (std::uint64_t i = 0; i < 3; ++i) {
        CountColumn& column = matrix.columns.emplace_back(pages);
        for (std::uint64_t row = 0; row < matrix.rows; ++row) column.add(count_at(row, i));
        column.seal();
    }
    for (const std::uint64_t scratch : {std::uint64_t{1}, std::uint64_t{10'000}, kGiB}) {
        MatrixReader reader(matrix, {.scratch = scratch});
        for (std::uint64_t row = 0; row < matrix.rows; ++row) {
            for (std::uint64_t i = 0; i < 3; ++i) ASSERT_EQ(reader.row(row)[i], count_at(row, i));
        }
    }
}

}  // namespace
}  // namespace spriss::test
