#pragma once

#include <boost/align/aligned_allocator.hpp>
#include <cstdint>
#include <exception>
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
    // What a source keeps with a chunk, from its claim to its check.
    struct Work {
        virtual ~Work() = default;
    };

    // Room for `size` bytes of text, with `lead` bytes before them and kTextSlack after.
    std::span<char> resize(std::size_t size, std::size_t lead = 0) {
        lead_ = lead;
        size_ = size;
        return {room(0) - size, size};
    }
    // Where this many bytes may be written after the text.
    char* room(std::size_t more) {
        if (const std::size_t end = lead_ + size_ + more; end + kTextSlack > bytes_.size()) {
            bytes_.reserve(end + end / 8 + kTextSlack);
            bytes_.resize(bytes_.capacity());
        }
        return &bytes_[lead_ + size_];
    }
    void truncate(std::size_t size) { size_ = size; }
    [[nodiscard]] std::string_view text() const { return {bytes_.data() + lead_, size_}; }

    std::exception_ptr fault;  // an InputFault that comes after the text
    std::uint64_t offset = 0;  // in a plain file
    std::string compressed;    // whole BGZF blocks
    std::unique_ptr<Work> work;

private:
    // The buffer is aligned because malloc puts large blocks just past the start of a page, and on AMD's Zen
    // 3 the kernel copies a file to such an address three times as slowly.
    std::vector<char, boost::alignment::aligned_allocator<char, 64>> bytes_;
    std::size_t lead_ = 0;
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
    // Produces the text of a claimed chunk. Several threads may call it at once, for different chunks.
    virtual void fill(Chunk& /*chunk*/) const {}
    // Checks a filled chunk. Calls come in input order, but may overlap a call to `claim`. It may cut the
    // chunk's text short and set its `fault`.
    virtual void check(Chunk& /*chunk*/) {}
};

// Reads a regular file's bytes directly, with no decoding.
std::unique_ptr<ChunkSource> file_chunks(InputReader& reader, std::size_t chunk_bytes);
// If `eager`, a chunk is what one read gives, so that a pipe is never waited on while there is work to do.
std::unique_ptr<ChunkSource> stream_chunks(std::unique_ptr<ByteSource> source, std::size_t chunk_bytes,
                                           bool eager);

}  // namespace spriss
