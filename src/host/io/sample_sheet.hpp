#pragma once

#include <vector>

#include "host/io/byte_source.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// Leaves paths as they are written. Throws InputFault.
std::vector<Dataset> parse_sample_sheet(Stream& stream);

}  // namespace spriss
