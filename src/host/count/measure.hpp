#pragma once

#include "host/count/steps.hpp"

namespace spriss {

// Step 1 for commands that count nothing: a first pass that keeps no read.
FirstPass measure(std::span<const Input> inputs, const ScanSettings& settings, Skim& skim,
                  Workspace& workspace);

}  // namespace spriss
