// BGZF: gzip in members of at most 64 KB that state their own size, and so can be inflated in parallel.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "host/bytes/chunk_source.hpp"

namespace spriss {

// The empty member that ends every whole BGZF file.
constexpr std::string_view kBgzfEnd{
    "\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0", 28};

// The text of the first member, which stays in the stream. Empty if the stream is not BGZF.
std::string peek_bgzf(Stream& stream);

std::unique_ptr<ChunkSource> bgzf_chunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes);

}  // namespace spriss
