// --dry-run: what a workflow needs to know of some datasets to count each in a job of its own.
#pragma once

#include <string>
#include <vector>

#include "host/system/warnings.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// As JSON: the datasets with their files, which of them are saved results, the warnings, and as words of a
// command line:
//   adopted    the options that would be taken from the saved results
//   threshold  the threshold, even if it is the default
//   reading    the options that decide which k-mers a read holds, but for k and the strands
// `columns` are passed on, for a workflow that writes a sheet of its own.
std::string preview_json(const std::vector<Dataset>& datasets, const std::vector<SheetColumn>& columns,
                         Warnings warnings, const Options& options);

}  // namespace spriss
