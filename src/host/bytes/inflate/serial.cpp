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
        const std::optional<SerialInflater::Piece> piece = inflater_.next(buffer_.data());
        if (!piece) return std::nullopt;
        const std::string_view text(buffer_.data(), piece->size);
        checksum_.add(text);
        if (piece->end) checksum_.close(*piece->end);
        return text;
    }

    SerialInflater inflater_;
    Array<char> buffer_{SerialInflater::kPieceBytes};
    Checksum checksum_;
};

}  // namespace

std::optional<SerialInflater::Piece> SerialInflater::next(char* out) {
    Piece piece;
    switch (state_) {
        case State::member_header:
            if (!read_member_header()) return std::nullopt;
            break;
        case State::block_header:
            read_block_header();
            break;
        case State::stored:
            piece.size = read_stored(out);
            break;
        case State::coded:
            piece.size = read_coded(out);
            break;
        case State::trailer:
            piece.end = read_trailer();
    }
    remember({out, piece.size});
    return piece;
}

std::string_view SerialInflater::window() const {
    return std::string_view(history_).substr(history_.size() - std::min(history_.size(), kWindowBytes));
}

void SerialInflater::resume(std::unique_ptr<Stream> stream, std::uint64_t position, std::string_view window) {
    stream_ = std::move(stream);
    position_ = position;
    state_ = State::block_header;
    history_ = window;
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

void SerialInflater::end_block() { state_ = block_.is_final ? State::trailer : State::block_header; }

void SerialInflater::remember(std::string_view text) {
    if (text.size() >= kWindowBytes) {
        history_ = text.substr(text.size() - kWindowBytes);
        return;
    }
    if (history_.size() > 2 * kWindowBytes) history_.erase(0, history_.size() - kWindowBytes);
    history_ += text;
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
    if (verdict == Verdict::valid) {
        state_ = State::block_header;
        history_.clear();
    }
    return true;
}

void SerialInflater::read_block_header() {
    // With 4 KB of input or less, ISA-L takes a final block to be short, and builds slower tables.
    const Verdict verdict = block_.read(stream_->peek(8 * kKiB), position_ % 8);
    if (verdict == Verdict::cut) throw_cut_short(kName);
    if (verdict == Verdict::invalid) throw_corrupt(kName, "bad block");
    if (block_.type == BlockType::stored) {
        advance(block_.body - position_ % 8);
        state_ = State::stored;
        return;
    }
    library_.begin(window());
    state_ = State::coded;
}

std::size_t SerialInflater::read_stored(char* out) {
    require(block_.stored_bytes).copy(out, block_.stored_bytes);
    advance(8 * block_.stored_bytes);
    end_block();
    return block_.stored_bytes;
}

std::size_t SerialInflater::read_coded(char* out) {
    std::span<char> room(out, kPieceBytes);
    for (std::size_t wanted = 1; !room.empty() && state_ == State::coded;) {
        const std::string_view bytes = require(wanted);
        const unsigned used = position_ % 8;
        const std::optional<BlockInflater::Step> step = library_.step(bytes, used, room);
        if (!step) throw_corrupt(kName, "bad block");
        advance(8 * bytes.size() - used - step->bits_left);
        wanted = divide_up(step->bits_left, 8) + 1;
        room = room.last(step->output_left);
        if (step->block_ended) end_block();
    }
    return kPieceBytes - room.size();
}

MemberEnd SerialInflater::read_trailer() {
    advance(8 * divide_up(position_, 8) - position_);
    const MemberEnd end = MemberEnd::of(require(kTrailerBytes).data(), 0);
    advance(8 * kTrailerBytes);
    state_ = State::member_header;
    member_ = {};
    return end;
}

std::unique_ptr<ByteSource> gunzip(std::unique_ptr<Stream> stream) {
    return std::make_unique<Gunzip>(std::move(stream));
}

}  // namespace spriss::inflate
