#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include <gtest/gtest.h>

#include "host/statistics/clustering.hpp"
#include "host/statistics/ordination.hpp"

namespace spriss::test {
namespace {

template <class Distance>
Matrix matrix_of(std::size_t size, Distance distance) {
    Matrix matrix(size, std::vector<double>(size));
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j < i; ++j) matrix[i][j] = matrix[j][i] = distance(i, j);
    }
    return matrix;
}

using Merges = std::vector<std::tuple<std::size_t, std::size_t, double>>;

// It searches the whole matrix for each merge, as earlier releases did, whose trees have to stay the same.
Merges naive_linkage(Matrix distances) {
    const std::size_t size = distances.size();
    std::vector<std::size_t> nodes(size);
    std::iota(nodes.begin(), nodes.end(), 0);
    std::vector<double> members(size, 1);
    Merges merges;
    while (merges.size() + 1 < size) {
        std::tuple<double, std::size_t, std::size_t> best(2, 0, 0);
        for (std::size_t i = 0; i < size; ++i) {
            for (std::size_t j = i + 1; j < size; ++j) {
                if (members[i] > 0 && members[j] > 0) best = std::min(best, {distances[i][j], i, j});
            }
        }
        const auto [least, kept, gone] = best;
        merges.emplace_back(std::min(nodes[kept], nodes[gone]), std::max(nodes[kept], nodes[gone]), least);
        for (std::size_t i = 0; i < size; ++i) {
            distances[kept][i] = distances[i][kept] =
                (members[kept] * distances[kept][i] + members[gone] * distances[gone][i]) /
                (members[kept] + members[gone]);
        }
        members[kept] += std::exchange(members[gone], 0);
        nodes[kept] = size + merges.size() - 1;
    }
    return merges;
}

TEST(Linkage, MergesAsASearchOfTheWholeMatrixDoesEvenOnTies) {
    std::mt19937_64 random(1);
    for (const std::uint64_t values : {1U, 2U, 3U, 10U, 1U << 30}) {
        for (std::size_t size = 0; size < 60; ++size) {
            const Matrix distances = matrix_of(size, [&](std::size_t, std::size_t) {
                return 0.7 * static_cast<double>(1 + random() % values) / static_cast<double>(values);
            });
            Merges found;
            for (const Merge& merge : average_linkage(distances))
                found.emplace_back(merge.left, merge.right, merge.distance);
            ASSERT_EQ(found, naive_linkage(distances)) << size << " datasets, " << values << " values";
        }
    }
}

// The two eigenvalues of a circle are equal, which one run of Lanczos's method would not see.
TEST(Ordination, GivesBackPointsOnACircle) {
    for (const std::size_t size : {12U, 500U}) {
        const Matrix distances = matrix_of(size, [&](std::size_t i, std::size_t j) {
            return std::sin(std::numbers::pi * static_cast<double>(i - j) / static_cast<double>(size));
        });
        const std::vector<PrincipalAxis> axes = classical_scaling(distances, 10);
        ASSERT_EQ(axes.size(), 2U);
        for (std::size_t i = 0; i < size; ++i) {
            EXPECT_NEAR(std::hypot(axes[0].coordinates[i] - axes[0].coordinates[0],
                                   axes[1].coordinates[i] - axes[1].coordinates[0]),
                        distances[0][i], 1e-9);
        }
    }
}

TEST(Ordination, TakesDatasetsThatAreAllAlikeOrAllUnrelated) {
    for (const std::size_t size : {20U, 400U}) {
        EXPECT_TRUE(
            classical_scaling(matrix_of(size, [](std::size_t, std::size_t) { return 0; }), 10).empty());
        const std::vector<PrincipalAxis> axes =
            classical_scaling(matrix_of(size, [](std::size_t, std::size_t) { return 1; }), 10);
        ASSERT_EQ(axes.size(), 10U);
        for (const PrincipalAxis& axis : axes) EXPECT_NEAR(axis.eigenvalue, 0.5, 1e-9);
    }
}

}  // namespace
}  // namespace spriss::test
