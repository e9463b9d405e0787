#pragma once

#include <memory>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"

namespace spriss {

// The primary records of a SAM, BAM or CRAM stream as FASTQ, each read as it was sequenced.
// `stream` draws on `reader`. `threads` inflate BAM.
std::unique_ptr<ByteSource> alignments_as_fastq(std::unique_ptr<Stream> stream, InputReader& reader,
                                                const std::string& reference, unsigned threads);

}  // namespace spriss
