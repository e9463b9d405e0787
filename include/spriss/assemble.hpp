#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/result.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// A sequence that was assembled from overlapping frequent k-mers.
struct Contig {
    /// "contig_1", "contig_2" and so on, in the order of `Assembly::contigs`.
    std::string name;
    /// The bases. For a circular contig they are one unit of the repeat, which may be shorter than k.
    std::string sequence;
    /// Element i is the count of the k-mer that begins at base i. In a circular contig, that includes the
    /// k-mers that span the origin.
    std::vector<std::uint64_t> counts;
    /// The mean of `counts`.
    double count = 0;
    /// The share of the dataset's k-mer positions that the contig's k-mers account for. If the size of the
    /// dataset is unknown, it is the share of the sum of the result's counts, and there is a warning.
    double share = 0;
    /// Whether the contig's end leads back to its start, as in a circular genome or a tandem repeat.
    bool circular = false;
    /// The name of the known sequence, such as an adapter, that the contig holds. Empty if there is none.
    std::string known;
};

/// What `assemble` returns. Short dead ends (tips) and alternative paths (bubbles) of the de Bruijn graph are
/// dropped if they seem to be sequencing errors, unless `Options::keep_errors` is set.
struct Assembly {
    /// The summary of the k-mers that were assembled.
    Summary summary;
    /// The contigs, in descending order of `Contig::share`.
    std::vector<Contig> contigs;
    /// The share of the dataset's k-mer positions that the dropped contigs account for.
    double passed_over = 0;
    /// The number of contigs that were dropped as errors.
    std::uint64_t dropped_contigs = 0;
    /// The number of distinct k-mers in the contigs that seem to be errors, whether or not they were dropped.
    std::uint64_t error_kmers = 0;
};

/// Joins the frequent k-mers of a dataset into contigs, and returns them. `inputs` are read files, or one
/// saved result. If neither `options` nor the saved result has a threshold, one is chosen, and a note in the
/// summary says why.
///
/// Contigs are labelled with the built-in known sequences, such as adapters and PhiX. `known` is the path of
/// a FASTA file of further sequences to recognize, or is empty.
///
/// Throws `UsageError` if a saved result cannot answer `options`: for example, if its threshold is higher, or
/// if `fraction`, `top` or `distinct` is set. Throws `Error` if there are more than 2^30 k-mers.
[[nodiscard]] Assembly assemble(const std::vector<std::string>& inputs, const Options& options = {},
                                const std::string& known = "");

/// Joins all the rows of `result` into contigs, with no further threshold, and returns them. `known` and the
/// limit on k-mers are as above.
[[nodiscard]] Assembly assemble(const Result& result, const Resources& resources = {},
                                const std::string& known = "");

/// Works like `assemble` on a `Result`, but keeps the contigs that seem to be sequencing errors, as
/// `Options::keep_errors` does.
[[nodiscard]] Assembly assemble_with_errors(const Result& result, const Resources& resources = {},
                                            const std::string& known = "");

/// Writes the contigs of `assembly` to `file` as FASTA. Each header has the contig's name, followed by the
/// fields length=, count=, share=, circular= and known=.
void write_fasta(const Assembly& assembly, OutputFile& file);

/// Returns an HTML report on `assembly`, which shows its first 500 contigs.
[[nodiscard]] std::string to_html(const Assembly& assembly);

/// Returns a JSON object with the summary, the totals, and the first 500 contigs without their sequences.
[[nodiscard]] std::string to_json(const Assembly& assembly);

}  // namespace spriss
