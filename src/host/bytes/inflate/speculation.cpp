#include "host/bytes/inflate/speculation.hpp"

#include <algorithm>
#include <numeric>

namespace spriss::inflate {
namespace {

// Symbols are written to a buffer that is small enough for the cache. When it is nearly full, its last window
// is moved back to its start.
constexpr std::size_t kSymbolRoom = 96 * kKiB;
constexpr std::size_t kSearchStep = 32 * kKiB;

}  // namespace

Speculation::Speculation(std::size_t max_text, bool traces_window)
    : max_text_(max_text),
      traces_window_(traces_window),
      input_(max_bytes(max_text) + 8),
      tokens_(max_text / kTextPerToken),
      symbols_(kWindowBytes + kSymbolRoom + kCopySlack) {
    for (unsigned byte = 0; byte < 256; ++byte) bytes_[byte] = static_cast<char>(byte);
}

void Speculation::decode(const Tape& tape, const Stretch& stretch) {
    const std::span<BlockRun> runs = plan_runs(tape, stretch);
    decode_runs({input_.data(), input_size_}, runs, lanes_);
    chain(runs);
    begin_ = end_ = 8 * stretch.offset;
    if (blocks_.empty()) return;
    begin_ += runs[0].begin;
    end_ += blocks_.back().next;
    if (traces_window_) trace_window();
}

// Each lane runs from one guess to the next. The last runs to the first guess of the next stretch.
std::span<BlockRun> Speculation::plan_runs(const Tape& tape, const Stretch& stretch) {
    const std::size_t readable = stretch.size + stretch.overlap;
    input_size_ = 0;
    const auto find = [&](std::size_t begin, std::size_t end) {
        const std::size_t size = std::min(readable, end + kMaxHeaderBytes);
        if (size > input_size_)
            tape.read_at(stretch.offset + input_size_, input_.first(size).subspan(input_size_));
        input_size_ = std::max(input_size_, size);
        return find_block({input_.data(), input_size_}, begin, end, stretch.search);
    };

    std::size_t count = 0;
    for (std::size_t begin = 0; count < kLanes; ++count) {
        const std::optional<std::uint64_t> start = find(begin, stretch.size);
        if (!start) break;
        runs_[count].begin = *start;
        begin = *start / 8 + 1 + (stretch.size - *start / 8) / (kLanes - count);
    }
    if (count == 0) return {};
    std::optional<std::uint64_t> next;
    for (std::size_t begin = stretch.size; !next && begin < readable; begin += kSearchStep)
        next = find(begin, begin + kSearchStep);

    // Each lane gets a share of the token buffer in proportion to its compressed size.
    const std::uint64_t end = next.value_or(8 * readable);
    const auto room_before = [&](std::uint64_t position) {
        return tokens_.data() + tokens_.size() * (position - runs_[0].begin) / (end - runs_[0].begin);
    };
    for (std::size_t i = 0; i < count; ++i) {
        runs_[i].end = i + 1 < count ? runs_[i + 1].begin : end;
        runs_[i].room = {room_before(runs_[i].begin), room_before(runs_[i].end)};
    }
    return std::span(runs_).first(count);
}

// Keeps the blocks that follow one another from the first guess on.
void Speculation::chain(std::span<const BlockRun> runs) {
    blocks_.clear();
    text_size_ = token_count_ = 0;
    // Assume a full window for the first member. `link` checks its matches once the real one is known.
    std::size_t history = kWindowBytes;
    for (const BlockRun& run : runs) {
        for (const DecodedBlock& block : run.blocks) {
            if (text_size_ + block.text_size > max_text_ || !stays_within(block.tokens, history)) return;
            blocks_.push_back(block);
            text_size_ += block.text_size;
            token_count_ += block.tokens.size();
            history = block.end ? 0 : history + block.text_size;
        }
        if (run.blocks.empty() || run.blocks.back().next != run.end) return;
    }
}

void Speculation::trace_window() {
    Symbol* const start = &symbols_[kWindowBytes];
    std::iota(symbols_.data(), start, Symbol{256});
    Symbol* out = start;
    // Nothing reaches back past the start of the last member.
    const auto last_member = std::find_if(blocks_.rbegin(), blocks_.rend(),
                                          [](const DecodedBlock& block) { return block.end.has_value(); });
    for (const DecodedBlock& block : std::span(last_member.base(), blocks_.end())) {
        for (std::span<const Token> tokens = block.tokens; !tokens.empty();) {
            if (out > start + kSymbolRoom * 7 / 8) out = std::copy(out - kWindowBytes, out, symbols_.data());
            const std::size_t count =
                std::min(tokens.size(), static_cast<std::size_t>(start + kSymbolRoom - out) / kMaxMatch);
            out = copy_tokens(tokens.first(count), out);
            tokens = tokens.subspan(count);
        }
    }
    last_symbols_ = out - kWindowBytes;
}

bool Speculation::link(std::string_view window) {
    std::size_t history = window.size();
    for (const DecodedBlock& block : blocks_) {
        if (history >= kWindowBytes) break;
        if (!stays_within(block.tokens, history)) return false;
        history = block.end ? kWindowBytes : history + block.text_size;
    }
    window.copy(bytes_.data() + bytes_.size() - window.size(), window.size());
    history = window.size();
    for (const DecodedBlock& block : blocks_) history = block.end ? 0 : history + block.text_size;
    last_window_size_ = std::min(history, kWindowBytes);
    return true;
}

std::string_view Speculation::traced_window() {
    const Symbol* const symbols = last_symbols_;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kWindowBytes; ++i) last_text_[i] = bytes_[symbols[i]];
    return {last_text_.end() - last_window_size_, last_text_.end()};
}

std::string_view Speculation::written_window(const char* text) const {
    return {text + text_size_ - last_window_size_, last_window_size_};
}

void Speculation::write(char* text, std::vector<MemberEnd>& ends) const {
    std::memcpy(text - kWindowBytes, &bytes_[256], kWindowBytes);
    char* out = text;
    for (const DecodedBlock& block : blocks_) {
        out = copy_tokens(block.tokens, out);
        if (block.end) ends.emplace_back(*block.end).offset = static_cast<std::size_t>(out - text);
    }
}

}  // namespace spriss::inflate
