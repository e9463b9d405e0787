// A stretch of a gzip stream, inflated from a guess at where a block begins, before the text ahead of it is
// known. It has three steps:
//
// 1. `decode`, in parallel, turns the blocks into tokens. It copies them once as symbols, only to learn which
//    bytes of the unknown window end up in the last 32 KB.
// 2. `link`, in order, takes the real window, and fills those in: that is the window of the next stretch.
// 3. `write`, in parallel, copies the tokens again, as text.
//
// Where few threads share a stream, one can keep up with the others while it writes in order. Then no window
// is traced, and `link` and `write` are one step.
//
// It reports no fault. It ends before any block that it cannot vouch for, and leaves that to SerialInflater.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "host/bytes/inflate/block_finder.hpp"
#include "host/bytes/inflate/lanes.hpp"
#include "host/bytes/inflate/tape.hpp"

namespace spriss::inflate {

class Speculation {
public:
    struct Stretch {
        std::uint64_t offset = 0;
        std::size_t size = 0;     // it takes the blocks that begin in these bytes
        std::size_t overlap = 0;  // readable bytes after them, in which the last block may end
        Search search = Search::typical;
    };

    // The buffers are sized from `max_text`, with one token for this many bytes of text. Files of reads have
    // up to about 7 bytes of text for each token.
    static constexpr std::size_t kTextPerToken = 5;
    static std::size_t max_bytes(std::size_t max_text) { return max_text / 2 + kMaxHeaderBytes; }

    Speculation(std::size_t max_text, bool traces_window);

    // The stretch and its overlap are at most `max_bytes`.
    void decode(const Tape& tape, const Stretch& stretch);

    // The range of the stream that was decoded, in bits. It is empty if no block was decoded.
    [[nodiscard]] std::uint64_t begin() const { return begin_; }
    [[nodiscard]] std::uint64_t end() const { return end_; }
    [[nodiscard]] std::size_t text_size() const { return text_size_; }
    [[nodiscard]] std::size_t token_count() const { return token_count_; }

    // `window` is the member's text just before `begin`, up to 32 KB. Returns false if a match reaches back
    // past the member's start.
    [[nodiscard]] bool link(std::string_view window);

    // Overwrites kWindowBytes before `text`, and kCopySlack after it.
    void write(char* text, std::vector<MemberEnd>& ends) const;

    // Both return the window for the next stretch: the member's text just before `end`, up to 32 KB. The
    // first takes it from the traced symbols, and the second from what `write` wrote at `text`.
    [[nodiscard]] std::string_view traced_window();
    [[nodiscard]] std::string_view written_window(const char* text) const;

private:
    std::span<BlockRun> plan_runs(const Tape& tape, const Stretch& stretch);
    void chain(std::span<const BlockRun> runs);
    void trace_window();

    std::size_t max_text_;
    bool traces_window_;
    Array<char> input_;
    std::size_t input_size_ = 0;
    Array<Token> tokens_;
    Array<Symbol> symbols_;
    std::array<BlockRun, kLanes> runs_;
    std::array<Lane, kLanes> lanes_;

    std::vector<DecodedBlock> blocks_;
    std::uint64_t begin_ = 0;
    std::uint64_t end_ = 0;
    std::size_t text_size_ = 0;
    std::size_t token_count_ = 0;
    std::size_t last_window_size_ = 0;
    const Symbol* last_symbols_ = nullptr;          // kWindowBytes of them
    std::array<char, 256 + kWindowBytes> bytes_{};  // the byte that each symbol stands for
    std::array<char, kWindowBytes> last_text_{};
};

}  // namespace spriss::inflate
