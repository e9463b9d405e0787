#pragma once

#include <optional>

#include "host/bytes/unwrap.hpp"
#include "host/kmers/row_spool.hpp"

namespace spriss {

// Another counter's text: "KMER COUNT" lines, or Jellyfish's default of ">COUNT" and then "KMER".
class DumpReader {
public:
    DumpReader(Stream& stream, unsigned k) : lines_(stream), k_(k), kmer_(k) {}

    // The row's k-mer lasts until the next call. Throws InputFault.
    std::optional<Counted> next();

private:
    std::optional<std::string_view> next_line();
    KmerView take_kmer(std::string_view text);
    [[nodiscard]] std::uint64_t to_count(std::string_view text) const;

    LineReader lines_;
    unsigned k_;
    OwnedKmer kmer_;
};

}  // namespace spriss
