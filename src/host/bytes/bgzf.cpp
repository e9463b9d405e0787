#include "host/bytes/bgzf.hpp"

#include <new>

#include <libdeflate.h>

#include "host/bytes/decompress.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

// Bytes 10 to 15 of the header declare the size field; 16 and 17 hold the member's size less 1.
constexpr std::size_t kHeaderBytes = 18;

std::size_t member_size(std::string_view bytes) { return load<std::uint16_t>(&bytes[16]) + std::size_t{1}; }
std::size_t text_size(std::string_view member) { return load<std::uint32_t>(&member[member.size() - 4]); }

// Empty at the end, or at a member that is not BGZF.
std::string_view peek_member(Stream& stream) {
    const std::string_view head = stream.peek(kHeaderBytes);
    if (head.size() < kHeaderBytes || head.substr(0, 4) != kBgzfEnd.substr(0, 4) ||
        head.substr(10, 6) != kBgzfEnd.substr(10, 6)) {
        return {};
    }
    const std::size_t size = member_size(head);
    const std::string_view member = stream.peek(size).substr(0, size);
    if (member.size() < size) throw_cut_short("BGZF");
    if (size < kBgzfEnd.size() || text_size(member) > 64 * kKiB) throw_corrupt("BGZF", "bad block size");
    return member;
}

// `text` has the size of all the members' text.
void inflate_members(std::string_view members, std::span<char> text) {
    const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (!inflater) throw std::bad_alloc();
    while (!members.empty()) {
        const std::string_view member = members.substr(0, member_size(members));
        if (libdeflate_gzip_decompress(inflater.get(), member.data(), member.size(), text.data(),
                                       text_size(member), nullptr) != LIBDEFLATE_SUCCESS) {
            throw_corrupt("BGZF", "bad block or checksum");
        }
        members.remove_prefix(member.size());
        text = text.subspan(text_size(member));
    }
}

class BgzfChunks final : public ChunkSource {
public:
    BgzfChunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes)
        : stream_(std::move(stream)), chunk_bytes_(chunk_bytes) {}

    bool claim(Chunk& chunk) override {
        chunk.compressed.clear();
        if (rest_) return rest_->claim(chunk);
        std::size_t size = 0;
        while (size < chunk_bytes_ && chunk.compressed.size() < chunk_bytes_) {
            const std::string_view member = peek_member(*stream_);
            if (member.empty()) break;
            chunk.compressed += member;
            size += text_size(member);
            whole_ = text_size(member) == 0;
            stream_->skip(member.size());
        }
        chunk.resize(size);
        if (!chunk.compressed.empty()) return true;
        if (!whole_) throw_cut_short("BGZF");
        // Ordinary gzip may have been appended.
        rest_ = stream_chunks(decompress(Compression::gzip, std::move(stream_), 0), chunk_bytes_, false);
        return rest_->claim(chunk);
    }

    void fill(Chunk& chunk) const override {
        if (!chunk.compressed.empty()) inflate_members(chunk.compressed, chunk.resize(chunk.text().size()));
    }

private:
    std::unique_ptr<Stream> stream_;
    std::size_t chunk_bytes_;
    bool whole_ = false;
    std::unique_ptr<ChunkSource> rest_;
};

}  // namespace

std::string peek_bgzf(Stream& stream) {
    const std::string_view member = peek_member(stream);
    if (member.empty()) return {};
    std::string text(text_size(member), '\0');
    inflate_members(member, text);
    return text;
}

std::unique_ptr<ChunkSource> bgzf_chunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes) {
    return std::make_unique<BgzfChunks>(std::move(stream), chunk_bytes);
}

}  // namespace spriss
