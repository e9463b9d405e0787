#pragma once

#include "host/results/result_data.hpp"

namespace spriss {

// For rows that were counted with no threshold given. It raises theirs to one that suits assembly, and notes
// why.
void choose_threshold(ResultData& data);

}  // namespace spriss
