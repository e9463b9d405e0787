#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "host/bytes/input_file.hpp"

namespace spriss::inflate {

// Compressed bytes, which several threads read at different places. Only `read_at` is thread-safe.
class Tape {
public:
    Tape() = default;
    Tape(const Tape&) = delete;
    Tape& operator=(const Tape&) = delete;
    virtual ~Tape() = default;

    // Makes at least the bytes before `end` readable, if there are so many. Returns the end of those that
    // are.
    virtual std::uint64_t reach(std::uint64_t end) = 0;
    // The bytes must have been made readable by `reach`, and not yet released.
    virtual void read_at(std::uint64_t offset, std::span<char> into) const = 0;
    // The bytes before `offset` are done with.
    virtual void release(std::uint64_t offset) = 0;
    // See ByteSource.
    virtual void tolerate(const std::string& flaw) = 0;

    // The tape must outlive it.
    std::unique_ptr<Stream> stream_from(std::uint64_t offset);
};

// Reads a regular file's bytes directly, with no copy in memory.
std::unique_ptr<Tape> file_tape(InputReader& reader);
// Holds in memory what has been reached.
std::unique_ptr<Tape> stream_tape(std::unique_ptr<ByteSource> source);

}  // namespace spriss::inflate
