#pragma once

#include <vector>

#include "host/system/warnings.hpp"
#include "host/system/workspace.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// A warning if datasets of one file each seem to be the two halves of paired reads. Before they are
// counted, `summaries` is empty.
Warnings warn_of_mates(const std::vector<Dataset>& datasets, const std::vector<Summary>& summaries,
                       const Options& options, const Workspace& workspace);

}  // namespace spriss
