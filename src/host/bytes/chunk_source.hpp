#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"
#include "host/system/memory.hpp"

namespace spriss {

class Chunk {
public:
    // Room for `size` bytes of text, and kTextSlack after them.
    std::span<char> resize(std::size_t size) {
        if (size + kTextSlack > bytes_.size()) bytes_.resize(size + kTextSlack);
        size_ = size;
        return {bytes_.data(), size};
    }
    [[nodiscard]] std::string_view text() const { return {bytes_.data(), size_}; }

    std::uint64_t offset = 0;  // in a plain file
    std::string compressed;    // whole BGZF blocks

private:
    std::vector<char> bytes_;
    std::size_t size_ = 0;
};

// An input's text in consecutive chunks. As much work as the format allows is left to `fill`.
class ChunkSource {
public:
    ChunkSource() = default;
    ChunkSource(const ChunkSource&) = delete;
    ChunkSource& operator=(const ChunkSource&) = delete;
    virtual ~ChunkSource() = default;

    // In order, one call at a time. False at the end.
    virtual bool claim(Chunk& chunk) = 0;
    // For any number of claimed chunks at once.
    virtual void fill(Chunk& /*chunk*/) const {}
};

// A regular file as it stands.
std::unique_ptr<ChunkSource> file_chunks(InputReader& reader, std::size_t chunk_bytes);
// If `eager`, a chunk is what one read gives, so that a pipe is never waited on while there is work to do.
std::unique_ptr<ChunkSource> stream_chunks(std::unique_ptr<ByteSource> source, std::size_t chunk_bytes,
                                           bool eager);

}  // namespace spriss
