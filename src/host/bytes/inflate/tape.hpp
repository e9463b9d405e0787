#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "host/bytes/input_file.hpp"

namespace spriss::inflate {

// Compressed bytes, which several threads read at different places. Only `read_at` is for any thread.
class Tape {
public:
    Tape() = default;
    Tape(const Tape&) = delete;
    Tape& operator=(const Tape&) = delete;
    virtual ~Tape() = default;

    // Makes at least the bytes before `end` readable, if there are so many. Returns the end of those that
    // are.
    virtual std::uint64_t reach(std::uint64_t end) = 0;
    // Of bytes that have been reached, and not released.
    virtual void read_at(std::uint64_t offset, std::span<char> into) const = 0;
    // The bytes before `offset` are done with.
    virtual void release(std::uint64_t offset) = 0;
    // See ByteSource.
    virtual void tolerate(const std::string& flaw) = 0;

    // The tape must outlive it.
    std::unique_ptr<Stream> stream_from(std::uint64_t offset);
};

// A regular file as it stands.
std::unique_ptr<Tape> file_tape(InputReader& reader);
// Holds in memory what has been reached.
std::unique_ptr<Tape> stream_tape(std::unique_ptr<ByteSource> source);

}  // namespace spriss::inflate
