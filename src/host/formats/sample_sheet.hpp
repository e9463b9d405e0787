#pragma once

#include "host/bytes/byte_source.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// Leaves paths as they are written. Throws InputFault.
SampleSheet parse_sample_sheet(Stream& stream);

}  // namespace spriss
