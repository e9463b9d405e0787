#pragma once

#include <string>

#include "spriss/compare.hpp"

namespace spriss {

// What `to_json` gives, with which datasets are saved results, and the options that a comparison would take
// from those.
std::string preview_json(const Comparison& unmeasured, const Options& options);

}  // namespace spriss
