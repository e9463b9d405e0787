#pragma once

#include <cstdint>
#include <optional>

#include "host/bytes/inflate/speculation.hpp"

namespace spriss::inflate {

// Chooses the stretches to guess at, by how the last ones fared. It changes only the speed.
class Pacer {
public:
    explicit Pacer(std::size_t max_text) : max_text_(max_text), size_(max_text / 16 + 1) {}

    // Nothing while the serial inflater, which is at this byte, is to go on alone.
    std::optional<Speculation::Stretch> next(Tape& tape, std::uint64_t position);

    // Call one of these for each stretch, in order.
    void note_success(const Speculation& done);
    void note_failure(const Speculation::Stretch& stretch);

private:
    std::size_t max_text_;
    std::size_t size_;
    Search search_ = Search::typical;
    std::uint64_t offset_ = 0;
    unsigned losses_ = 0;  // in a row
    std::uint64_t pause_until_ = 0;
    bool probing_ = false;  // after a pause, one stretch is tried alone
};

}  // namespace spriss::inflate
