// gzip on one thread. A library decodes the blocks, but is given them one at a time. So the parallel inflater
// can take over, or hand back, between any two, and this is the only code that reports a damaged stream.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "host/bytes/codecs/gzip.hpp"
#include "host/bytes/compression.hpp"
#include "host/bytes/inflate/member.hpp"

namespace spriss::inflate {

class SerialInflater {
public:
    // Text is given when its block ends, or in pieces of this size from the block's start. What comes out
    // before a fault therefore depends on the stream alone.
    static constexpr std::size_t kPieceBytes = 256 * kKiB;

    struct Piece {
        std::size_t size = 0;
        std::optional<MemberEnd> end;  // for the caller to check
    };

    explicit SerialInflater(std::unique_ptr<Stream> stream) : stream_(std::move(stream)) {}

    // Takes one bounded step, which writes up to kPieceBytes of text, or none. Nothing at the end of the
    // stream. Throws InputFault.
    std::optional<Piece> next(char* out);
    void tolerate(const std::string& flaw) { stream_->tolerate(flaw); }

    // In bits.
    [[nodiscard]] std::uint64_t position() const { return position_; }
    [[nodiscard]] bool is_before_block() const { return state_ == State::block_header; }
    // The last text of the current member.
    [[nodiscard]] std::string_view window() const;

    // Goes on from the header of a block. `stream` begins with the byte that holds that bit.
    void resume(std::unique_ptr<Stream> stream, std::uint64_t position, std::string_view window);

private:
    enum class State : std::uint8_t { member_header, block_header, stored, coded, trailer };

    bool read_member_header();
    void read_block_header();
    std::size_t read_stored(char* out);
    std::size_t read_coded(char* out);
    MemberEnd read_trailer();

    // At least `size` bytes, or it throws.
    std::string_view require(std::size_t size);
    void advance(std::uint64_t bits);
    void end_block();
    void remember(std::string_view text);

    std::unique_ptr<Stream> stream_;
    std::uint64_t position_ = 0;
    State state_ = State::member_header;
    Gap gap_{Compression::gzip};
    MemberHeader member_;
    BlockHeader block_;
    BlockInflater library_;
    std::string history_;  // it ends with the window
};

// The text of a gzip stream, with its checksums checked.
std::unique_ptr<ByteSource> gunzip(std::unique_ptr<Stream> stream);

}  // namespace spriss::inflate
