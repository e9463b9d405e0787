#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/result.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// A hit is a position of a read whose k-mer is in the set. Give at most one of `min_hits` and `min_share`.
struct FilterOptions {
    std::optional<std::uint64_t> min_hits;  ///< by default 1
    std::optional<double> min_share;        ///< of a read's k-mer positions
    bool invert = false;                    ///< keep the reads, or pairs, that do not pass
    bool paired = false;                    ///< a pair passes if either mate does
    std::optional<unsigned> k;              ///< for FASTA: by default 31, or the length of `diff`'s k-mers
    bool canonical = true;                  ///< for FASTA: match either strand
    std::string reference;                  ///< as in `Options`
    Resources resources;
    /// Match the k-mers against reads whose homopolymers are compressed. A result saved so needs no telling.
    bool compress_homopolymers = false;
};

struct Filtered {
    Summary summary;         ///< `dataset` is of the reads, and `reported` is the number of k-mers in the set
    std::uint64_t kept = 0;  ///< reads, or pairs
};

/// Writes the reads that pass, as they stand and in order. `kmers` is FASTA, or what `read_result` takes.
/// `files` are as for `sample`.
Filtered filter(const std::string& kmers, const std::vector<std::string>& inputs,
                const FilterOptions& options, std::span<OutputFile> files);
Filtered filter(const Result& kmers, const std::vector<std::string>& inputs, const FilterOptions& options,
                std::span<OutputFile> files);

[[nodiscard]] std::string to_json(const Filtered& filtered);

}  // namespace spriss
