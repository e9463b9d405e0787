// gzip on one thread, a block at a time. The parallel inflater can take over, or hand back, between any two
// blocks, and this is the only code that reports a damaged stream.
//
// It decodes the blocks itself, because ISA-L has no documented way to start or stop in the middle of a byte,
// and zlib, which has, is less than half as fast.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "host/bytes/compression.hpp"
#include "host/bytes/inflate/member.hpp"
#include "host/bytes/inflate/tokens.hpp"

namespace spriss::inflate {

class SerialInflater {
public:
    struct Piece {
        std::string_view text;         // valid until the next call
        std::optional<MemberEnd> end;  // for the caller to check
    };

    explicit SerialInflater(std::unique_ptr<Stream> stream) : stream_(std::move(stream)) {}

    // Takes one bounded step, which may give no text. Returns nothing at the end of the stream, and throws
    // InputFault at damage. Pieces are cut by counting tokens from the start of their block, so the text that
    // comes out before a fault depends on the stream alone, and not on how its bytes arrive.
    std::optional<Piece> next();
    void tolerate(const std::string& flaw) { stream_->tolerate(flaw); }

    // The position in the compressed stream, in bits.
    [[nodiscard]] std::uint64_t position() const { return position_; }
    [[nodiscard]] bool is_before_block() const { return state_ == State::block_header; }
    // The last 32 KB of the current member's text, or all of it if it is shorter. Matches copy from this.
    [[nodiscard]] std::string_view window() const;

    // Goes on from the header of a block. `stream` begins with the byte that holds that bit.
    void resume(std::unique_ptr<Stream> stream, std::uint64_t position, std::string_view window);

private:
    enum class State : std::uint8_t { member_header, block_header, stored, coded, trailer };

    static constexpr std::size_t kBatchTokens = 512;
    // The most text that one stored block, or one batch of tokens, can give.
    static constexpr std::size_t kMaxBatchBytes = kBatchTokens * kMaxMatch;
    // A piece of a coded block takes batches until it has this much text.
    static constexpr std::size_t kPieceBytes = 128 * kKiB;

    bool read_member_header();
    void read_block_header();
    void read_stored();
    void read_coded();
    std::span<Token> decode_batch();
    MemberEnd read_trailer();

    // At least `size` bytes, or it throws.
    std::string_view require(std::size_t size);
    void advance(std::uint64_t bits);
    void end_block();
    void keep_only(std::string_view window);

    std::unique_ptr<Stream> stream_;
    std::uint64_t position_ = 0;
    State state_ = State::member_header;
    Gap gap_{Compression::gzip};
    MemberHeader member_;
    Lane lane_;  // it has the current block's header and tables
    std::array<Token, kBatchTokens> tokens_{};
    // The current member's latest text, of which `size_` bytes are filled: a window, then pieces.
    Array<char> text_{2 * kWindowBytes + kPieceBytes + kMaxBatchBytes + kCopySlack};
    std::size_t size_ = 0;
};

// The text of a gzip stream, with its checksums checked.
std::unique_ptr<ByteSource> gunzip(std::unique_ptr<Stream> stream);

}  // namespace spriss::inflate
