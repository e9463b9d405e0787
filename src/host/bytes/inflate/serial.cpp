#include "host/bytes/inflate/serial.hpp"

#include <algorithm>

namespace spriss::inflate {
namespace {

constexpr std::string_view kName = "gzip";

class Gunzip final : public PieceSource {
public:
    explicit Gunzip(std::unique_ptr<Stream> stream) : inflater_(std::move(stream)) {}

    void tolerate(const std::string& flaw) override { inflater_.tolerate(flaw); }

private:
    std::optional<std::string_view> next_piece() override {
        const std::optional<SerialInflater::Piece> piece = inflater_.next();
        if (!piece) return std::nullopt;
        checksum_.add(piece->text);
        if (piece->end) checksum_.close(*piece->end);
        return piece->text;
    }

    SerialInflater inflater_;
    Checksum checksum_;
};

}  // namespace

std::optional<SerialInflater::Piece> SerialInflater::next() {
    if (size_ > 2 * kWindowBytes) keep_only(window());
    const std::size_t start = size_;
    switch (state_) {
        case State::member_header:
            if (!read_member_header()) return std::nullopt;
            break;
        case State::block_header:
            read_block_header();
            break;
        case State::stored:
            read_stored();
            break;
        case State::coded:
            read_coded();
            break;
        case State::trailer:
            return Piece{.end = read_trailer()};
    }
    return Piece{.text = {text_.data() + start, size_ - start}};
}

std::string_view SerialInflater::window() const {
    return std::string_view(text_.data(), size_).substr(size_ - std::min(size_, kWindowBytes));
}

void SerialInflater::resume(std::unique_ptr<Stream> stream, std::uint64_t position, std::string_view window) {
    stream_ = std::move(stream);
    position_ = position;
    state_ = State::block_header;
    keep_only(window);
}

std::string_view SerialInflater::require(std::size_t size) {
    const std::string_view bytes = stream_->peek(size);
    if (bytes.size() < size) throw_cut_short(kName);
    return bytes;
}

void SerialInflater::advance(std::uint64_t bits) {
    stream_->skip((position_ % 8 + bits) / 8);
    position_ += bits;
}

void SerialInflater::end_block() { state_ = lane_.header.is_final ? State::trailer : State::block_header; }

void SerialInflater::keep_only(std::string_view window) {
    std::ranges::copy(window, text_.data());
    size_ = window.size();
}

bool SerialInflater::read_member_header() {
    if (!member_.has_begun()) {
        const std::size_t passed = gap_.next(*stream_);
        advance(8 * std::uint64_t{passed});
        if (passed > 0) return true;
        if (stream_->peek(1).empty()) return false;
    }
    const std::string_view bytes = require(1);
    std::string_view rest = bytes;
    const Verdict verdict = member_.read(rest);
    if (verdict == Verdict::invalid) throw_corrupt(kName, "bad header");
    advance(8 * (bytes.size() - rest.size()));
    if (verdict == Verdict::valid) state_ = State::block_header;
    return true;
}

void SerialInflater::read_block_header() {
    BlockHeader& header = lane_.header;
    const Verdict verdict = header.read(stream_->peek(kMaxHeaderBytes), position_ % 8);
    if (verdict == Verdict::cut) throw_cut_short(kName);
    if (verdict == Verdict::invalid) throw_corrupt(kName, "bad block");
    advance(header.body - position_ % 8);
    state_ = header.type == BlockType::stored ? State::stored : State::coded;
    if (state_ == State::coded) lane_.tables.build(header);
    lane_.stop = Stop::none;
}

void SerialInflater::read_stored() {
    const std::size_t size = lane_.header.stored_bytes;
    size_ += require(size).copy(text_.data() + size_, size);
    advance(8 * size);
    end_block();
}

void SerialInflater::read_coded() {
    for (const std::size_t start = size_; size_ - start < kPieceBytes && lane_.stop == Stop::none;) {
        const std::span<Token> tokens = decode_batch();
        const std::size_t size = make_ready(tokens);
        if (lane_.stop == Stop::invalid || !stays_within(tokens, size_)) throw_corrupt(kName, "bad block");
        copy_tokens(tokens, text_.data() + size_);
        size_ += size;
    }
    if (lane_.stop == Stop::end_of_block) end_block();
}

// Decodes a whole batch, unless the block stops first.
std::span<Token> SerialInflater::decode_batch() {
    constexpr std::size_t kLoadBytes = 8;  // a token is read by a load of this size
    lane_.next = tokens_.data();
    std::size_t count = 0;
    while (count < kBatchTokens && lane_.stop == Stop::none) {
        const std::string_view bytes = stream_->peek(kLoadBytes);
        lane_.position = position_ % 8;
        if (bytes.size() >= kLoadBytes) {
            const std::size_t safe_steps = 1 + 8 * (bytes.size() - kLoadBytes) / kMaxTokenBits;
            decode_tokens(bytes.data(), {&lane_, 1}, std::min(safe_steps, kBatchTokens - count));
        } else {
            // Too few bytes remain for a trailer, so the stream is truncated. This block may still be whole,
            // in which case the parallel inflater would give its text. It is decoded here too, so that both
            // give the same text before the fault.
            std::array<char, kLoadBytes> padded{};
            bytes.copy(padded.data(), bytes.size());
            decode_tokens(padded.data(), {&lane_, 1}, 1);
            if (lane_.stop == Stop::invalid || lane_.position > 8 * bytes.size()) throw_cut_short(kName);
        }
        advance(lane_.position - position_ % 8);
        count = static_cast<std::size_t>(lane_.next - tokens_.data());
    }
    return std::span(tokens_).first(count);
}

MemberEnd SerialInflater::read_trailer() {
    advance(8 * divide_up(position_, 8) - position_);
    const MemberEnd end = MemberEnd::of(require(kTrailerBytes).data(), 0);
    advance(8 * kTrailerBytes);
    state_ = State::member_header;
    member_ = {};
    size_ = 0;  // a match may not reach into the member before
    return end;
}

std::unique_ptr<ByteSource> gunzip(std::unique_ptr<Stream> stream) {
    return std::make_unique<Gunzip>(std::move(stream));
}

}  // namespace spriss::inflate
