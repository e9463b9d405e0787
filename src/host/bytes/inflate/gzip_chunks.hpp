// One gzip stream, inflated on every thread.
#pragma once

#include <memory>
#include <string>

#include "host/bytes/chunk_source.hpp"
#include "host/bytes/inflate/tape.hpp"

namespace spriss::inflate {

struct InflateSettings {
    // The most text that a guess may give in one chunk. Each stretch in flight takes about as much again.
    std::size_t max_text = 0;
    // Stretches that are decoded ahead of their turn. With 0, the serial inflater does all the work.
    std::size_t ahead = 0;
    bool eager = false;  // see stream_chunks
    // Whether each stretch's text is written in the serial step that links it. That saves one pass over the
    // stretch's tokens, but leaves about a third of the inflating to one thread at a time.
    bool writes_in_order = false;
};

// The text that the stream begins with: at least `size` bytes of it, or all. The stream is not consumed.
// Empty if it is not gzip, or is damaged that early.
std::string peek_gzip(Stream& stream, std::size_t size);

// The text, and any fault, are the same whatever the settings.
std::unique_ptr<ChunkSource> gzip_chunks(std::unique_ptr<Tape> tape, const InflateSettings& settings);

}  // namespace spriss::inflate
