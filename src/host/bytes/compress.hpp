#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "host/bytes/compression.hpp"

namespace spriss {

// The one that its name states. Throws an Error if this build cannot write that.
std::optional<Compression> output_compression(const std::string& path);

// A part of a file that is compressed by itself. Its buffers serve again for later parts.
struct Member {
    // From `text` to `bytes`.
    void compress(Compression compression);

    std::string text;
    std::string bytes;
    std::vector<std::uint8_t> tables;  // ISA-L's
};

}  // namespace spriss
