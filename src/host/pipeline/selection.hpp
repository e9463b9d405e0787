// --distinct, --max-count and --top.
#pragma once

#include "host/pipeline/read_set.hpp"

namespace spriss {

// From files to selected rows.
ResultData count_dataset(const std::vector<std::string>& inputs, const Options& options,
                         const std::shared_ptr<Workspace>& workspace);

// Each records that rows were left out of a saved result.
void raise_threshold(Summary& summary, std::uint64_t min_count);
void lower_ceiling(Summary& summary, std::uint64_t max_count);

}  // namespace spriss
