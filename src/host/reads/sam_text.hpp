#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "host/reads/bam_layout.hpp"

namespace spriss {

// Gives the SAM line of a BAM record, without its end. Throws InputFault.
using SamFormatter = std::function<void(std::string_view record, std::string& line)>;

// Throws InputFault if SAM could not have this header.
SamFormatter make_sam_formatter(const BamHeader& header);

}  // namespace spriss
