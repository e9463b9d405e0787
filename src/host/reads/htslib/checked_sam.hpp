// What is done to SAM on its way to htslib.
#pragma once

#include <memory>

#include "host/bytes/byte_source.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

// Throws InputFault unless there is room for htslib to parse a header of this size, and for us to keep it if
// asked.
void admit_parsed_header(std::uint64_t bytes, std::uint64_t lines, const ParseSettings& settings);

// Passes SAM through, but refuses a header that is too large for the memory before htslib parses it. It also
// changes U to T in the bases, since htslib before 1.22 reads U as N.
std::unique_ptr<ByteSource> checked_sam(std::unique_ptr<Stream> stream, const ParseSettings& settings);

}  // namespace spriss
