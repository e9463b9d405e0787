// What is in some reads: how much of each reference they hold.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/compare.hpp"

namespace spriss {

/// The default k for the built-in references. It is the length of the shortest adapter.
constexpr unsigned kBuiltInK = 21;

struct ScreenOptions {
    /// FASTA files. With none, the built-in adapters, repeats and PhiX are screened for.
    std::vector<std::string> references;
    bool per_file = false;  ///< each file is one reference, and not each sequence
};

struct ScreenedReference {
    std::string name;
    std::uint64_t length = 0;
    std::uint64_t kmers = 0;      ///< distinct
    std::uint64_t own_kmers = 0;  ///< those that no other reference has
    /// If this is above 1, only that share of its k-mers fitted in memory. They were chosen by hash, and all
    /// its figures are estimates.
    std::uint64_t one_in = 1;
};

/// A 95% confidence interval. Both ends are the figure itself if that is exact.
struct Interval {
    double low = 0;
    double high = 0;
};

/// One reference in one dataset. A figure that cannot be told is NaN: after a skim, all but the shares.
struct Finding {
    double breadth = 0;      ///< the share of the reference's k-mers that occur in the reads
    double identity = 0;     ///< breadth^(1/k), corrected for the k-mers that a low depth misses by chance
    double depth = 0;        ///< the median count of the k-mers that occur
    double share = 0;        ///< of the dataset's k-mer positions
    double own_breadth = 0;  ///< these two are of the reference's own k-mers alone
    double own_share = 0;
    Interval share_interval;
    Interval breadth_interval;
};

struct Screening {
    std::vector<ScreenedReference> references;  ///< in the order of their files
    std::vector<Dataset> datasets;
    std::vector<Summary> summaries;              ///< `reported` is the number of k-mers that were looked for
    std::vector<std::vector<Finding>> findings;  ///< by dataset, and then by reference
    std::vector<std::string> warnings;
    bool asked_to_skim = false;
};

/// Reads each dataset once. Of `options` it takes k, `canonical`, `skim`, `seed`, `reference`, the rules for
/// bases and the resources, and throws `UsageError` if a threshold or a selection is set. Throws `Error` if a
/// file of references holds no k-mer.
[[nodiscard]] Screening screen(const std::vector<Dataset>& datasets, const ScreenOptions& references = {},
                               const Options& options = {});

/// A column of the table, after those of the names.
struct ScreenColumn {
    std::string_view name;
    double (*value)(const ScreenedReference&, const Finding&);
    bool is_whole = false;  ///< its values are integers
};

/// Leaves out the columns that no dataset can have, and the intervals if all figures are exact.
[[nodiscard]] std::vector<ScreenColumn> columns_of(const Screening& screening);
/// The places of the references that have the largest shares in any dataset, the largest first.
[[nodiscard]] std::vector<std::size_t> leading_references(const Screening& screening, std::size_t most);

/// Writes a row for each dataset and reference, with a column `sample` if `names_samples` is set. `separator`
/// is a tab or a comma. The caller commits the file.
void write_screening(const Screening& screening, bool names_samples, char separator, OutputFile& file);
/// Whether the name ends in _mqc.json or _mqc.tsv, by which MultiQC finds a file.
[[nodiscard]] bool is_multiqc_name(const std::string& path);
/// For a file of such a name: a plot of the largest shares as JSON, or their table as TSV. Throws
/// `UsageError` for any other name. The caller commits the file.
void write_multiqc(const Screening& screening, OutputFile& file);
/// A report that needs no other file.
[[nodiscard]] std::string to_html(const Screening& screening);
/// The datasets' summaries and the warnings. For one dataset, its summary's keys also stand at the top.
[[nodiscard]] std::string to_json(const Screening& screening);

}  // namespace spriss
