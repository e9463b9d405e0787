#pragma once

#include <memory>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

// Converts a SAM or CRAM stream to uncompressed BAM. `reader` is the one that `stream` reads from, and
// `threads` is the number of threads that may decode CRAM.
std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> stream, InputReader& reader,
                                              const ParseSettings& settings, unsigned threads);

}  // namespace spriss
