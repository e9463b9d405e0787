// --min-quality and --compress-homopolymers. The parsers apply them, so every later step sees only what is to
// be counted. A record's text stays as it was.
#pragma once

#include <cstddef>
#include <string_view>

#include "host/reads/read_block.hpp"

namespace spriss {

// The highest that FASTQ can state.
constexpr unsigned kMaxQuality = 93;

struct BaseRules {
    unsigned min_quality = 0;
    bool compress_homopolymers = false;

    [[nodiscard]] bool any() const { return min_quality != 0 || compress_homopolymers; }

    // The read that is counted for a sequence. `quality` is FASTQ's, or empty. With a rule, the read's bases
    // are kept in the block. With none it points into the sequence, which needs kTextSlack.
    Read apply(std::string_view sequence, std::string_view quality, unsigned k, ReadBlock& block) const;
};

// Shortens each homopolymer to one base, in capitals and with T for U. Other letters stay. Returns the new
// length.
std::size_t compress_homopolymers(std::span<char> letters);

}  // namespace spriss
