#include "host/statistics/ordination.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Eigenvalues>

#include "host/kmers/philox.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using EigenSolver = Eigen::SelfAdjointEigenSolver<MatrixXd>;

// A full decomposition takes cubic time, so larger matrices are first reduced by Lanczos's method.
constexpr Index kMostSolvedWhole = 300;
// Relative to the sum of all eigenvalues, a residual or an eigenvalue below this is a rounding error.
constexpr double kNegligible = 1e-13;

struct Eigenpair {
    double value = 0;
    VectorXd vector;
};

MatrixXd centred_squares(const Matrix& distances) {
    const auto size = static_cast<Index>(distances.size());
    MatrixXd centred(size, size);
    for (Index i = 0; i < size; ++i) {
        const Eigen::Map<const Eigen::ArrayXd> row(distances[static_cast<std::size_t>(i)].data(), size);
        centred.col(i) = -0.5 * row.square();
    }
    const VectorXd means = centred.rowwise().mean();
    const double grand_mean = means.mean();
    for (Index i = 0; i < size; ++i) centred.col(i).array() += grand_mean - means[i] - means.array();
    return centred;
}

// A second pass takes off what rounding left in the first.
void make_orthogonal(VectorXd& vector, const std::vector<VectorXd>& basis) {
    for (int pass = 0; pass < 2; ++pass) {
        for (const VectorXd& other : basis) vector -= other.dot(vector) * other;
    }
}

// The largest eigenpair that is orthogonal to the vectors in `basis`. One run of Lanczos's method sees only
// one copy of a repeated eigenvalue, so each axis has a run of its own, from its own start.
Eigenpair next_eigenpair(const MatrixXd& matrix, std::vector<VectorXd> basis) {
    const std::size_t found = basis.size();
    const Index most_steps = matrix.rows() - static_cast<Index>(found);
    const double tolerance = kNegligible * matrix.trace();
    VectorXd next(matrix.rows());
    for (Index i = 0; i < next.size(); ++i)
        next[i] = real(HostPhilox::generate({static_cast<std::uint64_t>(i), found}, 0).low) * 0x1p-64 - 0.5;
    make_orthogonal(next, basis);

    VectorXd diagonal(most_steps);
    VectorXd beside(most_steps);
    EigenSolver solver;
    for (Index steps = 1, next_check = 8;; ++steps) {
        const VectorXd& last = basis.emplace_back(next.normalized());
        next = matrix.selfadjointView<Eigen::Lower>() * last;
        diagonal[steps - 1] = last.dot(next);
        make_orthogonal(next, basis);
        const double rest = beside[steps - 1] = next.norm();
        const bool is_exhausted = steps == most_steps || rest <= tolerance;
        if (steps < next_check && !is_exhausted) continue;
        next_check = steps + steps / 4;
        solver.computeFromTridiagonal(diagonal.head(steps), beside.head(steps - 1));
        const VectorXd weights = solver.eigenvectors().col(steps - 1);
        if (!is_exhausted && rest * std::abs(weights[steps - 1]) > tolerance) continue;
        Eigenpair pair{solver.eigenvalues()[steps - 1], VectorXd::Zero(matrix.rows())};
        for (Index i = 0; i < steps; ++i)
            pair.vector += weights[i] * basis[found + static_cast<std::size_t>(i)];
        return pair;
    }
}

std::vector<Eigenpair> largest_eigenpairs(const MatrixXd& matrix, std::size_t count) {
    std::vector<Eigenpair> pairs;
    if (matrix.rows() <= kMostSolvedWhole) {
        const EigenSolver solver(matrix);
        for (Index i = matrix.rows() - 1; pairs.size() < count; --i)
            pairs.push_back({solver.eigenvalues()[i], solver.eigenvectors().col(i)});
        return pairs;
    }
    for (std::vector<VectorXd> found; pairs.size() < count;)
        found.push_back(pairs.emplace_back(next_eigenpair(matrix, found)).vector);
    return pairs;
}

}  // namespace

std::vector<PrincipalAxis> classical_scaling(const Matrix& distances, std::size_t most_axes) {
    if (distances.empty()) return {};
    const MatrixXd centred = centred_squares(distances);
    const double total = centred.trace();
    if (total <= 0) return {};
    std::vector<PrincipalAxis> axes;
    for (const auto& [value, vector] : largest_eigenpairs(centred, std::min(most_axes, distances.size()))) {
        if (value <= 100 * kNegligible * total) break;
        // The sign is arbitrary, so the first dataset that is clearly off zero is put on the positive side.
        const double clear = 1e-3 * vector.cwiseAbs().maxCoeff();
        const double first =
            *std::find_if(vector.begin(), vector.end(), [&](double one) { return std::abs(one) > clear; });
        const VectorXd scaled = std::copysign(std::sqrt(value), first) * vector;
        axes.push_back({{scaled.begin(), scaled.end()}, value, value / total});
    }
    return axes;
}

}  // namespace spriss
