#pragma once

#include <memory>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

// A SAM or CRAM stream as inflated BAM. `stream` draws on `reader`. `threads` decode CRAM.
std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> stream, InputReader& reader,
                                              const ParseSettings& settings, unsigned threads);

}  // namespace spriss
