// The vector loops over read text. Each may read kTextSlack bytes past the text that it is given.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "host/kmers/packed_reads.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }

// Letters that a sequence may hold and that break k-mers.
inline bool is_ambiguous(char letter) {
    static constexpr auto kTable = [] {
        std::array<bool, 256> table{};
        for (const char c : std::string_view("NRYSWKMBDHVXnryswkmbdhvx-.*="))
            table[static_cast<std::uint8_t>(c)] = true;
        return table;
    }();
    return kTable[static_cast<std::uint8_t>(letter)];
}

// Each gives the length of the longest prefix that is of its kind.
std::size_t span_of_line(std::string_view text);
std::size_t span_of_sequence(std::string_view text);
std::size_t span_of_quality(std::string_view text);

std::uint64_t count_kmers(std::string_view sequence, unsigned k);

// Takes whole, faultless four-line FASTQ records from the start of `text`, and returns the bytes taken.
// The reads point into `text`.
std::size_t take_plain_fastq(std::string_view text, const ParseSettings& settings, ReadBlock& block);

// Takes reads until the batch has `cells` cells, and returns how many. Those with no k-mer are left out.
std::size_t pack_reads(std::span<const Read> reads, unsigned k, std::size_t cells, PackedBatch& batch);

}  // namespace spriss
