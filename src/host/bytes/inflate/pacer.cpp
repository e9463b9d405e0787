#include "host/bytes/inflate/pacer.hpp"

#include <algorithm>

namespace spriss::inflate {
namespace {

constexpr unsigned kPatience = 3;
constexpr unsigned kMaxDoublings = 7;

}  // namespace

std::optional<Speculation::Stretch> Pacer::next(Tape& tape, std::uint64_t position) {
    if (position < pause_until_ || probing_) return std::nullopt;
    const std::uint64_t offset = std::max(offset_, position);
    const std::size_t most = Speculation::max_bytes(max_text_);
    const std::size_t readable = std::min<std::uint64_t>(tape.reach(offset + most) - offset, most);
    if (readable == 0) return std::nullopt;
    const std::size_t size = std::min(size_, readable);
    offset_ = offset + size;
    probing_ = losses_ > kPatience;
    return Speculation::Stretch{offset, size, readable - size, search_};
}

void Pacer::note_success(const Speculation& done) {
    // The next stretch is sized to fill half of the text or token buffer, because whatever overflows a buffer
    // has to be inflated serially.
    const std::size_t load = std::max(done.text_size(), done.token_count() * Speculation::kTextPerToken);
    const std::uint64_t bits = done.end() - done.begin();
    size_ =
        std::clamp<std::uint64_t>(bits / 8 * max_text_ / (2 * load + 1), max_text_ / 256, max_text_ / 4) + 1;
    losses_ = 0;
    pause_until_ = 0;
    probing_ = false;
}

// After more than kPatience failures in a row, guessing pauses. Each further failure doubles the pause, up to
// a limit.
void Pacer::note_failure(const Speculation::Stretch& stretch) {
    if (losses_ > 0) search_ = Search::thorough;
    if (stretch.offset < pause_until_) return;
    probing_ = false;
    if (++losses_ > kPatience)
        pause_until_ = offset_ + (size_ << std::min(losses_ - kPatience, kMaxDoublings));
}

}  // namespace spriss::inflate
