// Screening: how much of each reference sequence, such as an adapter or a contaminant, some reads contain.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/compare.hpp"

namespace spriss {

/// The default k when screening for the built-in references. It is the length of the shortest adapter.
constexpr unsigned kBuiltInK = 21;

/// The references that `screen` looks for.
struct ScreenOptions {
    /// The paths of FASTA files. If there are none, the built-in adapters, repeats and PhiX are used.
    std::vector<std::string> references;
    /// Whether each file is one reference. By default each sequence is one. It needs `references`.
    bool per_file = false;
};

/// A reference that was screened for.
struct ScreenedReference {
    std::string name;             ///< The name of the sequence, or with `per_file`, of the file.
    std::uint64_t length = 0;     ///< Its length in bases.
    std::uint64_t kmers = 0;      ///< The number of its distinct k-mers.
    std::uint64_t own_kmers = 0;  ///< The number of those that no other reference has.
    /// 1 if all its k-mers were looked for. Otherwise they did not fit in memory, so one in this many was
    /// chosen by hash, and all figures for this reference are estimates.
    std::uint64_t one_in = 1;
};

/// A 95% confidence interval. If the figure is exact, both ends equal it.
struct Interval {
    double low = 0;
    double high = 0;
};

/// What was found of one reference in one dataset. A figure that cannot be determined is NaN. After a skim,
/// that applies to all but `share`, `own_share` and `share_interval`.
struct Finding {
    /// The share of the reference's distinct k-mers that occur in the reads.
    double breadth = 0;
    /// The estimated sequence identity to the reference, from 0 to 1. It is breadth^(1/k), corrected for the
    /// k-mers that are missed by chance at a low depth.
    double identity = 0;
    /// The median count of the reference's k-mers that occur in the reads. It is 0 if none does.
    double depth = 0;
    /// The share of the dataset's k-mer positions that hold a k-mer of the reference.
    double share = 0;
    /// As `breadth`, for only the k-mers that no other reference has.
    double own_breadth = 0;
    /// As `share`, for only the k-mers that no other reference has.
    double own_share = 0;
    Interval share_interval;    ///< The confidence interval of `share`.
    Interval breadth_interval;  ///< The confidence interval of `breadth`.
};

/// What `screen` returns.
struct Screening {
    /// The references, in the order in which their files list them.
    std::vector<ScreenedReference> references;
    std::vector<Dataset> datasets;
    /// One for each dataset. `reported` is the number of k-mers that were looked for.
    std::vector<Summary> summaries;
    /// `findings[d][r]` is what was found of reference r in dataset d.
    std::vector<std::vector<Finding>> findings;
    std::vector<std::string> warnings;
    /// Whether `Options::skim` was set. `Summary::skimmed` says whether a dataset really was skimmed.
    bool asked_to_skim = false;
};

/// Counts the k-mers of `references` in each of `datasets`, and returns how much of each reference each
/// dataset contains. The datasets must be reads, and each is read once.
///
/// Of `options` it uses `k`, `canonical`, `skim`, `seed`, `reference`, `min_quality`, `compress_homopolymers`
/// and `resources`. The default k is `kBuiltInK` for the built-in references, and `kDefaultK` for others.
///
/// Throws `UsageError` if a threshold or a selection is set, if there is no dataset, or if a dataset's name
/// is empty or repeated. Throws `Error` if a file of references holds no k-mer.
[[nodiscard]] Screening screen(const std::vector<Dataset>& datasets, const ScreenOptions& references = {},
                               const Options& options = {});

/// A numeric column of the table that `write_screening` writes. These follow the columns of names.
struct ScreenColumn {
    /// The column's heading.
    std::string_view name;
    /// Returns the column's value for a reference and what was found of it in one dataset.
    double (*value)(const ScreenedReference&, const Finding&);
    /// Whether the values are integers.
    bool is_whole = false;
};

/// Returns the numeric columns that apply to `screening`, in order. If every dataset was skimmed, it leaves
/// out those that a skim cannot give. It includes intervals only if a skim was asked for, or if some
/// reference has a `one_in` above 1.
[[nodiscard]] std::vector<ScreenColumn> columns_of(const Screening& screening);

/// Returns the indexes in `screening.references` of up to `most` references. They are ranked by their largest
/// `Finding::share` in any dataset, the largest first.
[[nodiscard]] std::vector<std::size_t> leading_references(const Screening& screening, std::size_t most);

/// Writes a table to `file`, with a header and a line for each dataset and reference. If `names_samples` is
/// set, a first column, "sample", has the dataset's name. `separator` is a tab or a comma.
void write_screening(const Screening& screening, bool names_samples, char separator, OutputFile& file);

/// Returns whether `path` ends in _mqc.json or _mqc.tsv, the endings by which MultiQC finds custom content.
[[nodiscard]] bool is_multiqc_name(const std::string& path);

/// Writes the largest shares of `screening` to `file` for MultiQC: as a plot if its name ends in _mqc.json,
/// and as a table if it ends in _mqc.tsv. Throws `UsageError` for any other name.
void write_multiqc(const Screening& screening, OutputFile& file);

/// Returns an HTML report on `screening`, which shows up to 40 references, those with the largest shares.
[[nodiscard]] std::string to_html(const Screening& screening);

/// Returns a JSON object with the datasets' summaries and the warnings, but not the findings. If there is
/// only one dataset, the keys of its summary are also at the top level.
[[nodiscard]] std::string to_json(const Screening& screening);

}  // namespace spriss
