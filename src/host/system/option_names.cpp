#include "spriss/options.hpp"

namespace spriss {

std::string_view name(Mode mode) {
    if (mode == Mode::sampled) return "sampled";
    return mode == Mode::verified ? "verified" : "exact";
}

std::string_view name(Estimator estimator) {
    if (estimator == Estimator::binomial) return "binomial";
    return estimator == Estimator::reads ? "reads" : "bags";
}

}  // namespace spriss
