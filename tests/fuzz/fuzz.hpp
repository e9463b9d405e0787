#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>
#include <string>

#include "host/bytes/byte_source.hpp"

namespace spriss::fuzz {

// Each target defines this. An InputFault is a right answer; a crash, a hang or any other exception is not.
void parse(const std::string& bytes);

// In short reads, as from a pipe.
inline std::unique_ptr<Stream> trickle(const std::string& bytes) {
    return stream_of(std::make_unique<MemorySource>(bytes, 1 + bytes.size() % 61));
}

inline void require(bool holds) {
    if (!holds) std::abort();
}

}  // namespace spriss::fuzz
