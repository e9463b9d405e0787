// --distinct, --max-count and --top.
#pragma once

#include "host/pipeline/read_set.hpp"

namespace spriss {

// Those with which to make the ReadSet.
Options counting_options(Options options);

ResultData count_and_select(ReadSet& reads, const Options& options);

}  // namespace spriss
