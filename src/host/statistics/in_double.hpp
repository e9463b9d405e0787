#pragma once

#include <boost/math/policies/policy.hpp>

namespace spriss {

// By default Boost computes in long double, which is slow, and differs between processors.
constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> kInDouble;

}  // namespace spriss
