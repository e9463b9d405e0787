// --distinct, --max-count and --top.
#pragma once

#include "host/count/read_set.hpp"

namespace spriss {

// From files to selected rows.
ResultData count_dataset(const std::vector<std::string>& inputs, const Options& options,
                         const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
