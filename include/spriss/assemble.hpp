#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/result.hpp"
#include "spriss/summary.hpp"

namespace spriss {

struct Contig {
    std::string name;
    std::string sequence;  ///< of a circle or tandem repeat, one unit, which may be shorter than k
    std::vector<std::uint64_t> counts;  ///< of the k-mer that begins at each base
    double count = 0;                   ///< their mean
    double share = 0;                   ///< of all k-mer positions in the dataset
    bool circular = false;
    std::string known;  ///< the well-known sequence that it holds; empty for none
};

struct Assembly {
    Summary summary;                    ///< of the k-mers
    std::vector<Contig> contigs;        ///< the largest share first
    double passed_over = 0;             ///< the share of the k-mers that were taken for errors
    std::uint64_t dropped_contigs = 0;  ///< the tips and bubbles that they made
    std::uint64_t error_kmers =
        0;  ///< the distinct k-mers of those, also if `Options::keep_errors` kept them
};

/// Joins the frequent k-mers of reads, or of one saved result, into contigs. `known` is a FASTA file of
/// sequences to name besides the built-in ones. With no threshold, it chooses one, and says why in a note.
[[nodiscard]] Assembly assemble(const std::vector<std::string>& inputs, const Options& options = {},
                                const std::string& known = "");
[[nodiscard]] Assembly assemble(const Result& result, const Resources& resources = {},
                                const std::string& known = "");

/// The last with `Options::keep_errors`.
[[nodiscard]] Assembly assemble_with_errors(const Result& result, const Resources& resources = {},
                                            const std::string& known = "");

/// The caller commits the file.
void write_fasta(const Assembly& assembly, OutputFile& file);
/// A report that needs no other file.
[[nodiscard]] std::string to_html(const Assembly& assembly);
/// The summary, and the first contigs without their sequences.
[[nodiscard]] std::string to_json(const Assembly& assembly);

}  // namespace spriss
