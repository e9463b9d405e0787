#include "host/bytes/inflate/serial.hpp"

#include <algorithm>

#include <isa-l/igzip_lib.h>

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

SerialInflater::SerialInflater(std::unique_ptr<Stream> stream)
    : stream_(std::move(stream)), library_(std::make_unique<inflate_state>()) {
    isal_inflate_init(library_.get());
}

SerialInflater::~SerialInflater() = default;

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
    isal_inflate_reset(library_.get());
    isal_inflate_set_dict(library_.get(), c_bytes<std::uint8_t>(window().data()),
                          static_cast<std::uint32_t>(window().size()));
    state_ = State::coded;
}

std::size_t SerialInflater::read_stored(char* out) {
    require(block_.stored_bytes).copy(out, block_.stored_bytes);
    advance(8 * block_.stored_bytes);
    end_block();
    return block_.stored_bytes;
}

std::size_t SerialInflater::read_coded(char* out) {
    inflate_state& library = *library_;
    library.next_out = reinterpret_cast<std::uint8_t*>(out);
    library.avail_out = kPieceBytes;
    for (std::size_t wanted = 1; library.avail_out > 0 && library.block_state != ISAL_BLOCK_FINISH;) {
        const std::string_view bytes = require(wanted);
        // It stops only after a final block, so each block's first bit is set to say that it is one.
        const unsigned final_bit = library.block_state == ISAL_BLOCK_NEW_HDR ? 1 : 0;
        const unsigned used = position_ % 8;
        library.read_in = unsigned{static_cast<std::uint8_t>(bytes[0])} >> used | final_bit;
        library.read_in_length = static_cast<std::int32_t>(8 - used);
        library.next_in = c_bytes<std::uint8_t>(bytes.data() + 1);
        library.avail_in = static_cast<std::uint32_t>(bytes.size() - 1);
        if (isal_inflate(&library) < 0 || library.read_in_length < 0) throw_corrupt(kName, "bad block");
        // Bits that it has loaded and not used stay in the stream.
        const std::uint64_t left =
            8 * std::uint64_t{library.avail_in} + static_cast<unsigned>(library.read_in_length);
        advance(8 * bytes.size() - used - left);
        wanted = divide_up(left, 8) + 1;
    }
    if (library.block_state == ISAL_BLOCK_FINISH) end_block();
    return kPieceBytes - library.avail_out;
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
