#pragma once

#include <vector>

#include "host/cli/outputs.hpp"
#include "spriss/compare.hpp"

namespace spriss::cli {

constexpr const char* kDatasetHelp =
    "A DATASET is a file or folder of reads, several joined by commas, @FILE for a list,\n"
    "or a saved result: KFF, a KMC database or a dump. --samples names datasets in a table.";

Option samples_option();

// That of --samples, which has to be given for `option`'s sake.
SampleSheet read_sheet(const Arguments& arguments, Outputs& outputs, std::string_view option);

// Those of --samples, or of the operands, which are named after their first file.
std::vector<Dataset> gather_datasets(const Arguments& arguments, Outputs& outputs);

}  // namespace spriss::cli
