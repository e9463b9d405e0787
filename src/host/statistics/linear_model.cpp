#include "host/statistics/linear_model.hpp"

#include <numeric>

#include <Eigen/QR>

#include "host/system/memory.hpp"

namespace spriss {
namespace {

// As in R's lm, a column that differs from a combination of others by less than this share repeats them.
constexpr double kRankTolerance = 1e-7;

// The sum is taken in order, so that it does not depend on where the values lie in memory.
double dot_product(std::span<const double> one, std::span<const double> other) {
    return std::inner_product(one.begin(), one.end(), other.begin(), 0.0);
}

// Takes off the projection on a direction whose squared length is given, and returns its coefficient.
double take_off(std::span<double> values, std::span<const double> direction, double squares = 1) {
    const double coefficient = dot_product(values, direction) / squares;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] -= coefficient * direction[i];
    return coefficient;
}

LinearModel::Column less_its_mean(LinearModel::Column column) {
    take_off(column, LinearModel::Column(column.size(), 1), real(column.size()));
    return column;
}

std::vector<LinearModel::Column> orthonormal_basis(const std::vector<LinearModel::Column>& covariates,
                                                   std::size_t samples) {
    const auto rows = static_cast<Eigen::Index>(samples);
    Eigen::MatrixXd design(rows, static_cast<Eigen::Index>(covariates.size()) + 1);
    design.col(0) = Eigen::VectorXd::Ones(rows).normalized();
    // Each is centred and scaled, so that the rank does not depend on its unit or its origin.
    for (Eigen::Index place = 0; const LinearModel::Column& covariate : covariates)
        design.col(++place) = Eigen::VectorXd::Map(less_its_mean(covariate).data(), rows).normalized();
    Eigen::ColPivHouseholderQR<Eigen::MatrixXd> decomposition(design);
    decomposition.setThreshold(kRankTolerance);
    std::vector<LinearModel::Column> basis;
    for (Eigen::Index i = 0; i < decomposition.rank(); ++i) {
        const Eigen::VectorXd column = decomposition.householderQ() * Eigen::VectorXd::Unit(rows, i);
        basis.emplace_back(column.begin(), column.end());
    }
    return basis;
}

}  // namespace

LinearModel::LinearModel(const std::vector<Column>& covariates, const Column& tested)
    : basis_(orthonormal_basis(covariates, tested.size())), tested_(less_its_mean(tested)) {
    const double all_squares = dot_product(tested_, tested_);
    for (const Column& direction : basis_) take_off(tested_, direction);
    tested_squares_ = dot_product(tested_, tested_);
    if (tested_squares_ <= kRankTolerance * kRankTolerance * all_squares) return;
    unexplained_share_ = tested_squares_ / all_squares;
    residual_freedom_ = tested.size() - basis_.size() - 1;
}

LinearModel::Fit LinearModel::fit(std::span<double> response) const {
    // Logarithms of counts that fit exactly leave rounding errors, which are no variance and no effect.
    constexpr double kRounding = 1e-12;
    for (const Column& direction : basis_) take_off(response, direction);
    const double coefficient = take_off(response, tested_, tested_squares_);
    const double variance = dot_product(response, response) / real(residual_freedom_);
    return {std::abs(coefficient) < kRounding ? 0 : coefficient,
            variance < kRounding * kRounding ? 0 : variance};
}

}  // namespace spriss
