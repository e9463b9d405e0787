// Tells from its content what an input is, and sets up what turns it into FASTA, FASTQ or inflated BAM.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "host/bytes/chunk_source.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

struct OpenSettings {
    std::size_t chunk_bytes = 0;
    std::uint64_t max_window = 0;
    unsigned threads = 1;  // for this input
    // Chunks that are worked on at once, if there is more than one thread in all, and otherwise 0.
    std::size_t parallel_chunks = 0;
    bool inflates_in_order = false;      // see InflateSettings::writes_in_order
    bool eager = false;                  // see stream_chunks
    std::uint64_t scratch = max_window;  // of one thread, for inflated text
};

struct ReadText {
    ReadFormat format;
    std::unique_ptr<ChunkSource> chunks;
    bool compressed = false;  // as one stream, whose checksum comes only at its end
};

// Throws InputFault if it is something other than reads.
ReadText open_reads(InputReader& reader, const OpenSettings& settings, const ParseSettings& parse);

// The format of text that begins with `head`, if our own parsers can read it without conversion.
std::optional<ReadFormat> format_of(std::string_view head);

// Whether text or unwrapped bytes begin as reads of any format do.
bool begins_as_reads(std::string_view head);

// `begins_as_reads` for a regular file, after any decompression.
bool holds_reads(const Input& input);

// False if a regular file's decompressor needs a larger window, or fails for another reason.
bool opens_with_window(const Input& input, std::uint64_t max_window);

// Whether a regular file begins as a compressed one does, BAM and CRAM included.
bool is_compressed(const Input& input);

}  // namespace spriss
