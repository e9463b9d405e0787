#include "host/bytes/bgzf.hpp"

#include "host/bytes/codecs/gzip.hpp"
#include "host/bytes/codecs/members.hpp"
#include "host/bytes/inflate/serial.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

std::size_t member_size(std::string_view bytes) { return load<std::uint16_t>(&bytes[16]) + std::size_t{1}; }
std::size_t text_size(std::string_view member) { return load<std::uint32_t>(&member[member.size() - 4]); }

bool is_member(std::string_view head) {
    return head.size() >= kBgzfHeaderBytes && head.substr(0, 4) == kBgzfEnd.substr(0, 4) &&
           head.substr(10, 6) == kBgzfEnd.substr(10, 6);
}

std::string_view whole_member(std::string_view bytes) {
    const std::size_t size = member_size(bytes);
    const std::string_view member = bytes.substr(0, size);
    if (member.size() < size) throw_cut_short("BGZF");
    if (size < kBgzfEnd.size() || text_size(member) > kBgzfMostBytes) throw_corrupt("BGZF", "bad block size");
    return member;
}

// Empty at the end, or at a member that is not BGZF.
std::string_view peek_member(Stream& stream) {
    const std::string_view head = stream.peek(kBgzfHeaderBytes);
    return is_member(head) ? whole_member(stream.peek(member_size(head))) : "";
}

// `text` has the size of all the members' text.
void inflate_members(std::string_view members, std::span<char> text) {
    const MemberInflater inflate_member = make_member_inflater();
    while (!members.empty()) {
        const std::string_view member = members.substr(0, member_size(members));
        if (!inflate_member(member, text.first(text_size(member))))
            throw_corrupt("BGZF", "bad block or checksum");
        members.remove_prefix(member.size());
        text = text.subspan(text_size(member));
    }
}

std::string text_of(std::string_view member) {
    std::string text(text_size(member), '\0');
    inflate_members(member, text);
    return text;
}

// Whether a member may be the last of a file that has no end marker.
bool may_end(std::string_view member, Unmarked unmarked) {
    if (unmarked != Unmarked::after_a_line) return unmarked == Unmarked::anywhere;
    return text_of(member).ends_with('\n');
}

class BgzfChunks final : public ChunkSource {
public:
    BgzfChunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes, Unmarked unmarked)
        : stream_(std::move(stream)), origin_(*stream_), chunk_bytes_(chunk_bytes), unmarked_(unmarked) {}

    bool claim(Chunk& chunk) override {
        chunk.compressed.clear();
        if (rest_) return rest_->claim(chunk);
        std::size_t size = 0;
        std::size_t last = 0;
        while (size < chunk_bytes_ && chunk.compressed.size() < chunk_bytes_) {
            const std::string_view member = peek_member(*stream_);
            if (member.empty()) break;
            last = chunk.compressed.size();
            chunk.compressed += member;
            size += text_size(member);
            stream_->skip(member.size());
        }
        chunk.resize(size);
        if (!chunk.compressed.empty()) {
            const std::string_view member = std::string_view(chunk.compressed).substr(last);
            marked_ = text_size(member) == 0;
            may_end_ = marked_ || (!is_bgzf(*stream_) && may_end(member, unmarked_));
            return true;
        }
        if (!marked_) {
            // The end marker is missing, so trailing bytes that are not gzip are more likely a damaged member
            // than unrelated data.
            const std::string_view rest = stream_->peek(2);
            if (!may_end_ || (!rest.empty() && detect_compression(rest) != Compression::gzip))
                throw_cut_short("BGZF");
            stream_->tolerate(kNoBgzfEnd);
        }
        // Ordinary gzip may have been appended.
        rest_ = stream_chunks(inflate::gunzip(std::move(stream_)), chunk_bytes_, false);
        return rest_->claim(chunk);
    }

    void fill(Chunk& chunk) const override {
        if (!chunk.compressed.empty()) inflate_members(chunk.compressed, chunk.resize(chunk.text().size()));
    }

    void tolerate(const std::string& flaw) { origin_.tolerate(flaw); }

private:
    std::unique_ptr<Stream> stream_;
    Stream& origin_;  // the object in `stream_`, which stays reachable after `rest_` takes it over
    std::size_t chunk_bytes_;
    Unmarked unmarked_;
    bool marked_ = false;
    bool may_end_ = false;
    std::unique_ptr<ChunkSource> rest_;
};

class BgzfText final : public PieceSource {
public:
    explicit BgzfText(std::unique_ptr<Stream> stream)
        : chunks_(std::move(stream), 64 * kKiB, Unmarked::anywhere) {}

    void tolerate(const std::string& flaw) override { chunks_.tolerate(flaw); }

private:
    std::optional<std::string_view> next_piece() override {
        if (chunk_.fault) std::rethrow_exception(chunk_.fault);
        if (!chunks_.claim(chunk_)) return std::nullopt;
        chunks_.fill(chunk_);
        return chunk_.text();
    }

    BgzfChunks chunks_;
    Chunk chunk_;
};

}  // namespace

std::size_t bgzf_member_size(std::string_view head) { return is_member(head) ? member_size(head) : 0; }

void inflate_bgzf_member(std::string_view bytes, Chunk& into) {
    const std::string_view member = whole_member(bytes);
    inflate_members(member, into.resize(into.text().size() + text_size(member)).last(text_size(member)));
}

std::string peek_bgzf(Stream& stream) {
    const std::string_view member = peek_member(stream);
    return member.empty() ? "" : text_of(member);
}

bool is_bgzf(Stream& stream) { return is_member(stream.peek(kBgzfHeaderBytes)); }

std::unique_ptr<ChunkSource> bgzf_chunks(std::unique_ptr<Stream> stream, std::size_t chunk_bytes,
                                         Unmarked unmarked) {
    return std::make_unique<BgzfChunks>(std::move(stream), chunk_bytes, unmarked);
}

std::unique_ptr<ByteSource> bgzf_text(std::unique_ptr<Stream> stream) {
    return std::make_unique<BgzfText>(std::move(stream));
}

void append_bgzf(std::string_view text, std::string& out) {
    constexpr std::size_t kMemberText = 0xff00;  // fits in one member even if it is incompressible
    constexpr std::size_t kTrailerBytes = 8;
    constexpr int kLevel = 4;
    const MemberDeflater deflate_part = make_member_deflater(kLevel);
    for (; !text.empty(); text.remove_prefix(std::min(text.size(), kMemberText))) {
        const std::string_view part = text.substr(0, kMemberText);
        const std::size_t start = out.size();
        out.append(kBgzfEnd.substr(0, kBgzfHeaderBytes)).resize(start + 64 * kKiB);
        const std::size_t size = deflate_part(
            part, {&out[start + kBgzfHeaderBytes], 64 * kKiB - kBgzfHeaderBytes - kTrailerBytes});
        if (size == 0) throw Error("BGZF compression failed");
        out.resize(start + kBgzfHeaderBytes + size + kTrailerBytes);
        store(&out[start + 16], static_cast<std::uint16_t>(out.size() - start - 1));
        store(&out[out.size() - 8], gzip_crc(0, part));
        store(&out[out.size() - 4], static_cast<std::uint32_t>(part.size()));
    }
}

}  // namespace spriss
