// Least squares for many responses on one design, of which a single coefficient is of interest.
#pragma once

#include <span>
#include <vector>

namespace spriss {

class LinearModel {
public:
    using Column = std::vector<double>;  // a value for each sample

    // The model has an intercept, the covariates, and the tested column, which may not be constant.
    // Covariates that repeat others do no harm.
    LinearModel(const std::vector<Column>& covariates, const Column& tested);

    // The share of the tested column's variance that the covariates do not explain. `fit` needs it above 0.
    [[nodiscard]] double unexplained_share() const { return unexplained_share_; }
    [[nodiscard]] std::size_t residual_freedom() const { return residual_freedom_; }
    // The variance of the coefficient, over that of the residuals.
    [[nodiscard]] double unscaled_variance() const { return 1 / tested_squares_; }

    struct Fit {
        double coefficient = 0;
        double variance = 0;  // of the residuals
    };
    // It replaces the response by its residuals. For any thread.
    Fit fit(std::span<double> response) const;

private:
    std::vector<Column> basis_;  // orthonormal, of the intercept and the covariates
    Column tested_;              // less its projection on the basis
    double tested_squares_ = 0;
    double unexplained_share_ = 0;
    std::size_t residual_freedom_ = 0;
};

}  // namespace spriss
