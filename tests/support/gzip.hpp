// For the inflater's tests and its fuzzer.
#pragma once

#include <optional>
#include <string>

#include "host/bytes/inflate/gzip_chunks.hpp"
#include "host/system/workers.hpp"

namespace spriss::test {

// By zlib, with zeros allowed around members. Nothing if zlib refuses it.
std::optional<std::string> zlib_gunzip(std::string_view bytes);

struct Inflated {
    std::string text;
    std::string fault;
    // Of the text: those that no guess gave. Where guesses are written in order, the two cannot be told
    // apart.
    std::optional<std::size_t> serial_bytes;

    [[nodiscard]] bool same_as(const Inflated& other) const {
        return text == other.text && fault == other.fault;
    }
};

// Takes chunks through their steps as a scan does. Without workers, `ahead` chunks are claimed at a time.
Inflated inflate_chunks(std::unique_ptr<inflate::Tape> tape, const inflate::InflateSettings& settings,
                        const Workers* workers);

// Arriving `step` bytes at a time.
std::unique_ptr<inflate::Tape> pipe_of(const std::string& bytes, std::size_t step = std::string::npos);

}  // namespace spriss::test
