#pragma once

#include <cstdint>
#include <optional>

#include "host/bytes/inflate/speculation.hpp"

namespace spriss::inflate {

// Chooses which stretches of the stream to inflate speculatively, from how the earlier guesses fared. Its
// choices affect only the speed, never the text.
class Pacer {
public:
    explicit Pacer(std::size_t max_text) : max_text_(max_text), size_(max_text / 16 + 1) {}

    // Returns the next stretch, or nothing if the serial inflater should go on alone for now. `position` is
    // the byte that the serial inflater has reached.
    std::optional<Speculation::Stretch> next(Tape& tape, std::uint64_t position);

    // Call one of these for each stretch, in order.
    void note_success(const Speculation& done);
    void note_failure(const Speculation::Stretch& stretch);

private:
    std::size_t max_text_;
    std::size_t size_;
    Search search_ = Search::typical;
    std::uint64_t offset_ = 0;
    unsigned losses_ = 0;  // consecutive failed guesses
    std::uint64_t pause_until_ = 0;
    bool probing_ = false;  // after a pause, one stretch is tried alone
};

}  // namespace spriss::inflate
