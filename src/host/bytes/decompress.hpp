#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "host/bytes/byte_source.hpp"

namespace spriss {

enum class Compression : std::uint8_t { gzip, zstd, bzip2, xz };

// Needs the first ten bytes.
std::optional<Compression> detect_compression(std::string_view head);

// Takes any number of members. A stream that needs a window over `max_window` bytes is refused.
std::unique_ptr<ByteSource> decompress(Compression compression, std::unique_ptr<Stream> source,
                                       std::uint64_t max_window);

}  // namespace spriss
