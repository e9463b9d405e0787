#include "host/statistics/curve_fit.hpp"

#include <cmath>

#include <boost/math/special_functions/gamma.hpp>
#include <unsupported/Eigen/LevenbergMarquardt>

#include "host/statistics/in_double.hpp"

namespace spriss {
namespace {

struct Curve : Eigen::DenseFunctor<double> {
    Curve(std::size_t parameters, std::size_t residuals, const Residuals& function)
        : DenseFunctor(static_cast<int>(parameters), static_cast<int>(residuals)), compute(function) {}

    int operator()(const InputType& at, ValueType& residuals) const {
        compute({at.data(), static_cast<std::size_t>(at.size())},
                {residuals.data(), static_cast<std::size_t>(residuals.size())});
        return 0;
    }

    // Eigen's own differences take a step in proportion to each parameter, which fails at those near 0.
    int df(InputType at, JacobianType& slopes) const {
        constexpr double kStep = 1e-6;
        ValueType here(values());
        ValueType there(values());
        (*this)(at, here);
        for (Eigen::Index i = 0; i < at.size(); ++i) {
            at[i] += kStep;
            (*this)(at, there);
            at[i] -= kStep;
            slopes.col(i) = (there - here) / kStep;
        }
        return 0;
    }

    const Residuals& compute;
};

}  // namespace

std::vector<double> fit_curve(std::vector<double> start, std::size_t residuals, const Residuals& compute) {
    Curve curve(start.size(), residuals, compute);
    Eigen::LevenbergMarquardt<Curve> solver(curve);
    solver.setMaxfev(200);
    // A longer first step could leap to another peak.
    solver.setFactor(0.1);
    Eigen::VectorXd parameters = Eigen::Map<Eigen::VectorXd>(start.data(), curve.inputs());
    solver.minimize(parameters);
    return {parameters.begin(), parameters.end()};
}

double negative_binomial(double count, double mean, double overdispersion) {
    const double size = mean / overdispersion;
    const auto log_gamma = [](double x) { return boost::math::lgamma(x, kInDouble); };
    return std::exp(log_gamma(count + size) - log_gamma(size) - log_gamma(count + 1) +
                    count * std::log(overdispersion) - (count + size) * std::log1p(overdispersion));
}

}  // namespace spriss
