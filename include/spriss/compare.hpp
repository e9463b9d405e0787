#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/kmer.hpp"
#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// One of several datasets, such as one sample of a study.
struct Dataset {
    std::string name;                ///< Its label in tables and reports.
    std::vector<std::string> files;  ///< The paths of its read files, or of one saved result.
    std::string group;               ///< Its group, such as "control". It may be empty.
};

/// Returns a short name for `input`, which is a file, folder, wildcard or "@LIST". For example,
/// "reads/gut.fq.gz" gives "gut", and "-" gives "stdin".
[[nodiscard]] std::string dataset_name(const std::string& input);

/// Returns `names` with the duplicates renamed. Each name that occurs more than once is replaced by the
/// element of `fallbacks` at the same index, such as the dataset's path. If that fallback is taken too,
/// the position in the list, counted from 1, is appended, as in "gut (2)". Throws `UsageError` if the two
/// lists differ in length.
[[nodiscard]] std::vector<std::string> distinct_names(const std::vector<std::string>& names,
                                                      const std::vector<std::string>& fallbacks);

/// A column of a sample sheet.
struct SheetColumn {
    /// The column's heading.
    std::string name;
    /// One value for each of `SampleSheet::datasets`. It is empty if none of that dataset's rows has a value.
    std::vector<std::string> values;
    /// Empty, unless two rows of one sample have different values, as in a column of lanes. It then says
    /// where.
    std::string conflict;
};

/// The contents of a sample sheet: a table that lists the samples of a study and their files.
struct SampleSheet {
    std::vector<Dataset> datasets;      ///< One for each sample. Rows with the same sample name are merged.
    std::vector<std::string> warnings;  ///< Warnings about the sheet and the files that it names.
    std::vector<std::string> lists;     ///< The list files ("@LIST") that its cells name.
    std::vector<SheetColumn> columns;   ///< Its columns, from which groups and covariates are taken.
    std::string path;                   ///< The path that it was read from.
};

/// Reads the CSV or TSV sample sheet at `path` and returns its contents. It needs the columns sample and
/// fastq_1, and may have fastq_2 and group. The headings that other programs use for these are accepted too.
/// Folders, wildcards and lists in its cells are expanded as by `expand_inputs`.
///
/// Throws `Error` if a required column is missing, or if a file that the sheet names is neither in the
/// working directory nor beside the sheet.
[[nodiscard]] SampleSheet read_sample_sheet(const std::string& path);

/// Returns the datasets of `sheet`, each with its value in the column named `column` as its group. Throws
/// `UsageError` if there is no such column. Throws `Error` if a value is missing, if two rows of one sample
/// disagree on it, or if the groups are too few or too small for `add_permanova`.
[[nodiscard]] std::vector<Dataset> grouped_by(const SampleSheet& sheet, const std::string& column);

/// The distances between the frequent k-mers of two datasets: Bray-Curtis on counts, Bray-Curtis on
/// frequencies, and Jaccard on presence alone. Each ranges from 0 (the same) to 1 (nothing shared).
enum class Distance : std::uint8_t { bray_curtis, bray_curtis_relative, jaccard };

/// Returns the name of a distance as it appears in file names: "bray-curtis", "bray-curtis-relative" or
/// "jaccard".
[[nodiscard]] std::string_view distance_name(Distance distance);

/// A symmetric matrix of distances. Both indexes follow the order of `Comparison::datasets`.
using Matrix = std::vector<std::vector<double>>;

/// The outcome of PERMANOVA, which tests whether datasets are closer within their groups than between them.
struct Permanova {
    Distance distance = Distance::bray_curtis;  ///< The distance that was tested.
    double f = 0;          ///< The pseudo-F statistic. It and `r_squared` are NaN if all distances are 0.
    double r_squared = 0;  ///< The share of the sum of squared distances that the groups explain.
    double p = 1;          ///< The p-value, from random permutations of the group labels.
    std::uint64_t permutations = 0;  ///< The number of those permutations.
};

/// The distances between all pairs of some datasets, as `compare` returns them.
struct Comparison {
    std::vector<Dataset> datasets;
    /// One for each dataset. `reported` is the number of its k-mers that were compared.
    std::vector<Summary> summaries;
    Matrix bray_curtis;           ///< Bray-Curtis on counts in the whole dataset, so it depends on depth.
    Matrix bray_curtis_relative;  ///< Bray-Curtis on frequencies.
    Matrix jaccard;               ///< The Jaccard distance between the sets of frequent k-mers.
    std::vector<std::string> warnings;
    /// For each dataset, the share of its k-mer positions that the compared k-mers account for.
    std::vector<double> frequent_shares;
    /// Empty until `add_permanova` puts in one test for each distance.
    std::vector<Permanova> permanova;

    /// Returns the matrix of `distance`.
    [[nodiscard]] const Matrix& matrix(Distance distance) const;
};

/// Finds the frequent k-mers of each of `datasets`, and returns the distances between all pairs. Saved
/// results supply k and the threshold where `options` do not.
///
/// If `table` is not null, it receives a header and a line for each k-mer that is frequent in any dataset.
/// The line has the k-mer's count in each dataset, or 0 where it is not frequent. The table is CSV if its
/// name says so, and TSV otherwise.
///
/// Throws `UsageError` if there are fewer than two datasets, if a name is empty or repeated, or if a
/// selection such as `Options::top` is set. Throws `Error` if a saved result does not suit the comparison:
/// for example, if it has another k, too high a threshold, or no frequencies.
[[nodiscard]] Comparison compare(const std::vector<Dataset>& datasets, const Options& options = {},
                                 OutputFile* table = nullptr);

/// The default number of permutations in `add_permanova`.
constexpr std::uint64_t kDefaultPermutations = 999;

/// Runs PERMANOVA on the datasets' groups, once for each distance, with `permutations` random permutations.
/// It replaces `comparison.permanova`, and may add to `comparison.warnings`. Of `options` it uses only `seed`
/// and `resources`.
///
/// Throws `Error` unless every dataset has a group, there are at least two groups, and at least one group has
/// several datasets. Throws `UsageError` if `permutations` is 0, or if a matrix lacks a row for each dataset.
void add_permanova(Comparison& comparison, std::uint64_t permutations = kDefaultPermutations,
                   const Options& options = {});

/// One axis of a principal coordinates analysis (PCoA).
struct PrincipalAxis {
    std::vector<double> coordinates;  ///< The position of each dataset on this axis.
    double eigenvalue = 0;
    double share = 0;  ///< The eigenvalue divided by the sum of all eigenvalues, negative ones included.
};

/// Runs a principal coordinates analysis on the matrix of `distance`, and returns up to `most_axes` axes, the
/// largest eigenvalue first. Only axes with a positive eigenvalue are returned.
[[nodiscard]] std::vector<PrincipalAxis> principal_coordinates(const Comparison& comparison,
                                                               Distance distance, std::size_t most_axes = 10);

/// Returns the matrix of `distance` as TSV, with the datasets' names in the first line and the first column.
[[nodiscard]] std::string to_tsv(const Comparison& comparison, Distance distance);

/// Clusters the datasets on `distance` by average linkage (UPGMA), and returns the tree in Newick format.
[[nodiscard]] std::string to_newick(const Comparison& comparison, Distance distance);

/// Returns an HTML report on `comparison`. It has all three distances, and shows `distance` when it is
/// opened.
[[nodiscard]] std::string to_html(const Comparison& comparison, Distance distance);

/// Returns a JSON object with the datasets' summaries, the warnings and any PERMANOVA tests, but no matrices.
[[nodiscard]] std::string to_json(const Comparison& comparison);

/// A k-mer that `diff` found to be much more frequent in one dataset than in the other.
struct Difference {
    Kmer kmer;
    unsigned k = 0;          ///< The length of `kmer`.
    unsigned dataset = 0;    ///< The dataset in which it is more frequent: 1 or 2.
    double frequency_1 = 0;  ///< Its frequency in the first dataset.
    double frequency_2 = 0;  ///< Its frequency in the second dataset.
};

/// Finds the discriminative k-mers of two datasets: those that are frequent in one, and at least `rho` times
/// as frequent there as in the other. It calls `visit` for each, in ascending order of k-mer.
///
/// Set `options.mode` to `Mode::verified` or `Mode::exact` for reliable results. The default,
/// `Mode::sampled`, applies the rule of the SPRISS paper to estimates, and can report many k-mers falsely.
///
/// Returns two summaries, for `first` and `second`, in which `reported` is the number of that dataset's
/// discriminative k-mers. The first summary holds the warnings about both datasets.
///
/// Throws `UsageError` unless `rho` is finite and above 1, if k is above 64, or if a selection is set. Throws
/// `Error` if a saved result does not suit, as in `compare`. Except in sampled mode, a saved result must hold
/// the counts down to theta / `rho`.
std::vector<Summary> diff(const Dataset& first, const Dataset& second, double rho, const Options& options,
                          const std::function<void(const Difference&)>& visit);

/// A `Difference` whose k-mer is a string, so that it can hold any k.
struct TextDifference {
    std::string kmer;
    unsigned dataset = 0;
    double frequency_1 = 0;
    double frequency_2 = 0;
};

/// Works like `diff`, at any k.
std::vector<Summary> diff_text(const Dataset& first, const Dataset& second, double rho,
                               const Options& options,
                               const std::function<void(const TextDifference&)>& visit);

}  // namespace spriss
