#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "spriss/summary.hpp"

namespace spriss {

// Takes from the saved results what the options leave open. `saved` has an entry for each dataset, which is
// empty for reads. Returns a note for the user, if there is something to say.
std::vector<std::string> adopt_saved(std::span<const std::optional<Summary>> saved, Options& options);

}  // namespace spriss
