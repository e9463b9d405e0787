#include "host/bytes/chunk_source.hpp"

#include <algorithm>
#include <exception>

namespace spriss {
namespace {

class FileChunks final : public ChunkSource {
public:
    FileChunks(InputReader& reader, std::size_t chunk_bytes)
        : reader_(reader), size_(reader.size().value_or(0)), chunk_bytes_(chunk_bytes) {
        reader.seek(0);
    }

    bool claim(Chunk& chunk) override {
        chunk.offset = reader_.position();
        reader_.seek(std::min(size_, chunk.offset + chunk_bytes_));
        return chunk.offset < size_;
    }

    void fill(Chunk& chunk) const override {
        reader_.read_at(chunk.offset, chunk.resize(std::min(chunk_bytes_, size_ - chunk.offset)));
    }

private:
    InputReader& reader_;
    std::uint64_t size_;
    std::size_t chunk_bytes_;
};

class StreamChunks final : public ChunkSource {
public:
    StreamChunks(std::unique_ptr<ByteSource> source, std::size_t chunk_bytes, bool eager)
        : source_(std::move(source)), chunk_bytes_(chunk_bytes), eager_(eager) {}

    bool claim(Chunk& chunk) override {
        const std::span<char> text = chunk.resize(chunk_bytes_);
        std::size_t size = 0;
        try {
            while (!ended_ && size < (eager_ ? 1 : text.size())) {
                const std::size_t got = source_->read(text.subspan(size));
                ended_ = got == 0;
                size += got;
            }
        } catch (const InputFault&) {
            chunk.fault = std::current_exception();
            ended_ = true;
        }
        chunk.resize(size);
        return size > 0 || chunk.fault;
    }

private:
    std::unique_ptr<ByteSource> source_;
    std::size_t chunk_bytes_;
    bool eager_;
    bool ended_ = false;
};

}  // namespace

std::unique_ptr<ChunkSource> file_chunks(InputReader& reader, std::size_t chunk_bytes) {
    return std::make_unique<FileChunks>(reader, chunk_bytes);
}

std::unique_ptr<ChunkSource> stream_chunks(std::unique_ptr<ByteSource> source, std::size_t chunk_bytes,
                                           bool eager) {
    return std::make_unique<StreamChunks>(std::move(source), chunk_bytes, eager);
}

}  // namespace spriss
