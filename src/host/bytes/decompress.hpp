#pragma once

#include <cstdint>
#include <memory>

#include "host/bytes/compression.hpp"

namespace spriss {

// Takes any number of members. A stream that needs a window over `max_window` bytes is refused.
std::unique_ptr<ByteSource> decompress(Compression compression, std::unique_ptr<Stream> source,
                                       std::uint64_t max_window);

}  // namespace spriss
