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

/// The options of `filter`. A hit is a k-mer position of a read whose k-mer is in the given set, and a read
/// passes if it has enough hits. Set at most one of `min_hits` and `min_share`.
struct FilterOptions {
    /// The number of hits that a read needs: 1 or more. The default is 1.
    std::optional<std::uint64_t> min_hits;
    /// The share of a read's k-mer positions that must be hits: above 0, up to 1.
    std::optional<double> min_share;
    /// Whether to keep the reads, or pairs, that do not pass, instead of those that do.
    bool invert = false;
    /// Whether the inputs are paired, as in `Options::paired`. A pair passes if either mate does.
    bool paired = false;
    /// The k-mer length, if the set is FASTA. The default is 31, or the length of the k-mers in a FASTA file
    /// that `spriss diff` wrote. A saved result has its own k, which this must equal if it is set.
    std::optional<unsigned> k;
    /// Whether the k-mers of a FASTA set match either strand. If it is false, a saved result must be
    /// non-canonical too.
    bool canonical = true;
    /// The reference FASTA file, as in `Options::reference`.
    std::string reference;
    Resources resources;
    /// Whether the homopolymers of each read are compressed before its k-mers are matched. This is done
    /// anyway if the set is a result that records that it was counted so.
    bool compress_homopolymers = false;
};

/// What `filter` did.
struct Filtered {
    /// `dataset` is the size of all the input reads, and `reported` is the number of k-mers in the set.
    Summary summary;
    /// The number of reads that were written, or of pairs with `FilterOptions::paired`.
    std::uint64_t kept = 0;
};

/// Writes the reads of `inputs` that pass the filter to `files`, unchanged and in input order, and returns
/// how many there were. `kmers` is the path of the set of k-mers: a FASTA file or a saved result. `files`
/// follow the rules of `sample`.
///
/// Throws `UsageError` if the set contradicts `options`, or if `files` break those rules. Throws `Error` if
/// the set does not fit in the memory limit, or has more than 2^30 k-mers.
Filtered filter(const std::string& kmers, const std::vector<std::string>& inputs,
                const FilterOptions& options, std::span<OutputFile> files);

/// Works like the overload above, with the rows of `kmers` as the set.
Filtered filter(const Result& kmers, const std::vector<std::string>& inputs, const FilterOptions& options,
                std::span<OutputFile> files);

/// Returns a JSON object with the keys of the summary, and "kept".
[[nodiscard]] std::string to_json(const Filtered& filtered);

}  // namespace spriss
