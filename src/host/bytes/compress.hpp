#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "host/bytes/compression.hpp"

namespace spriss {

// The compression that the path's extension asks for. Throws an Error if this build cannot write it.
std::optional<Compression> output_compression(const std::string& path);

// A part of a file that is compressed by itself. Its buffers serve again for later parts.
struct Member {
    // From `text` to `bytes`.
    void compress(Compression compression);

    std::string text;
    std::string bytes;
    std::vector<std::uint8_t> tables;  // scratch memory for ISA-L
};

}  // namespace spriss
