#pragma once

#include <string>
#include <vector>

#include "host/system/warnings.hpp"

namespace spriss {

// Takes out the files of index reads that lie beside their reads, as bcl2fastq and 10x write them: S_I1_001
// beside S_R1_001. The paths must be sorted. The warning begins with `source`.
void leave_out_index_reads(std::vector<std::string>& paths, const std::string& source, Warnings& warnings);

}  // namespace spriss
