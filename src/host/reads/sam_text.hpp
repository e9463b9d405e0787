#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "host/reads/bam_layout.hpp"

namespace spriss {

// Gives the SAM line of a BAM record, without its end. Throws InputFault.
using SamFormatter = std::function<void(std::string_view record, std::string& line)>;

// The header must outlive it.
SamFormatter make_sam_formatter(const BamHeader& header);

}  // namespace spriss
