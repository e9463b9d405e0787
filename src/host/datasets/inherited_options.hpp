#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "spriss/summary.hpp"

namespace spriss {

struct Inheritance {
    std::vector<std::string> notes;  // what a user should be told about the threshold
    // Set if none was given and the saved ones differ, for when a result then does not fit.
    std::string threshold_advice;
};

// Takes from the saved results what the options leave open. `saved` has an entry for each dataset, which is
// empty for reads.
Inheritance inherit_options(std::span<const std::optional<Summary>> saved, Options& options);

}  // namespace spriss
