#pragma once

#include <memory>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"

namespace spriss {

// A SAM or CRAM stream as inflated BAM, with only the fields that BamParser reads. `stream` draws on
// `reader`. `threads` decode CRAM.
std::unique_ptr<ByteSource> alignments_as_bam(std::unique_ptr<Stream> stream, InputReader& reader,
                                              const std::string& reference, unsigned threads);

}  // namespace spriss
