// BGZF: gzip in members of at most 64 KB that state their own size, and so can be inflated in parallel.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "host/bytes/chunk_source.hpp"

namespace spriss {

// The empty member that ends every whole BGZF file.
constexpr std::string_view kBgzfEnd{
    "\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0", 28};

constexpr const char* kNoBgzfEnd =
    "the BGZF stream has no end marker. bcl2fastq writes none, but otherwise the file may be truncated.";

// Bytes 10 to 15 of the header declare the size field; 16 and 17 hold the member's size less 1.
constexpr std::size_t kBgzfHeaderBytes = 18;
constexpr std::size_t kBgzfMostBytes = 64 * kKiB;  // of a member, and of its text

// The size of the member that begins with `head`, or 0 if `head` is not a BGZF header.
std::size_t bgzf_member_size(std::string_view head);
// Appends the text of the member that `bytes` begin with. Throws InputFault if it is cut or corrupt.
void inflate_bgzf_member(std::string_view bytes, Chunk& into);

bool is_bgzf(Stream& stream);
// The text of the first member, which stays in the stream. Empty if the stream is not BGZF.
std::string peek_bgzf(Stream& stream);

// Where a stream that lacks the end marker may end with only a warning; anywhere else it counts as truncated.
// The choice depends on whether the format's parser could itself notice a truncation.
enum class Unmarked : std::uint8_t { nowhere, after_a_line, anywhere };

std::unique_ptr<ChunkSource> bgzf_chunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes,
                                         Unmarked unmarked);
// The text of a BGZF stream, inflated on the calling thread. A missing end marker gives only a warning.
std::unique_ptr<ByteSource> bgzf_text(std::unique_ptr<Stream> stream);

// Appends members, and no end marker.
void append_bgzf(std::string_view text, std::string& out);

}  // namespace spriss
