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

struct Dataset {
    std::string name;
    std::vector<std::string> files;  ///< reads, or one saved result
    std::string group;
};

/// A short name for a file, folder, wildcard or list: "gut" for "reads/gut.fq.gz".
[[nodiscard]] std::string dataset_name(const std::string& input);

/// Makes names distinct. One that is shared gives way to its fallback, such as the dataset's path. If that is
/// shared too, it gets the dataset's place, as in "gut (2)". Throws `UsageError` unless the lists are as
/// long.
[[nodiscard]] std::vector<std::string> distinct_names(const std::vector<std::string>& names,
                                                      const std::vector<std::string>& fallbacks);

/// A column of a sample sheet.
struct SheetColumn {
    std::string name;
    std::vector<std::string> values;  ///< one for each dataset; empty where none of its rows has one
    /// Set if two rows of one sample disagree, as they do on a lane. It then says where.
    std::string conflict;
};

struct SampleSheet {
    std::vector<Dataset> datasets;
    std::vector<std::string> warnings;
    std::vector<std::string> lists;  ///< those that its cells name
    std::vector<SheetColumn> columns;
    std::string path;
};

/// Reads a CSV or TSV file with the columns sample, fastq_1, and optionally fastq_2 and group, or their
/// equals in other programs' sheets. Folders, wildcards and lists are replaced by their files.
[[nodiscard]] SampleSheet read_sample_sheet(const std::string& path);

/// The sheet's datasets, each with its cell in that column as its group. Throws `UsageError` if there is no
/// such column, and `Error` if a cell is empty, or the groups are too few or too small for `add_permanova`.
[[nodiscard]] std::vector<Dataset> grouped_by(const SampleSheet& sheet, const std::string& column);

enum class Distance : std::uint8_t { bray_curtis, bray_curtis_relative, jaccard };

/// As in the names of the matrices' files, such as "bray-curtis".
[[nodiscard]] std::string_view distance_name(Distance distance);

using Matrix = std::vector<std::vector<double>>;

/// A test of whether datasets are closer within their groups than between them.
struct Permanova {
    Distance distance = Distance::bray_curtis;
    double f = 0;          ///< the pseudo-F; NaN, like `r_squared`, if all distances are 0
    double r_squared = 0;  ///< the share of the sum of squared distances that the groups explain
    double p = 1;
    std::uint64_t permutations = 0;
};

struct Comparison {
    std::vector<Dataset> datasets;
    std::vector<Summary> summaries;  ///< `reported` is the number of k-mers that were compared
    Matrix bray_curtis;              ///< on counts in the whole dataset
    Matrix bray_curtis_relative;     ///< on frequencies
    Matrix jaccard;
    std::vector<std::string> warnings;
    /// For each dataset, the share of its k-mer positions that the compared k-mers hold.
    std::vector<double> frequent_shares;
    std::vector<Permanova> permanova;  ///< one for each distance, after `add_permanova`

    [[nodiscard]] const Matrix& matrix(Distance distance) const;
};

/// If `table` is given, it receives a row for each k-mer, with its count in each dataset: CSV if its name
/// says so, else TSV.
[[nodiscard]] Comparison compare(const std::vector<Dataset>& datasets, const Options& options = {},
                                 OutputFile* table = nullptr);

constexpr std::uint64_t kDefaultPermutations = 999;

/// Tests the datasets' groups on each distance. Of the options it uses the seed and the resources. Throws
/// `Error` unless every dataset has a group, there are two or more, and one of them has several datasets.
void add_permanova(Comparison& comparison, std::uint64_t permutations = kDefaultPermutations,
                   const Options& options = {});

struct PrincipalAxis {
    std::vector<double> coordinates;  ///< one for each dataset
    double eigenvalue = 0;
    double share = 0;  ///< of the sum of all eigenvalues, negative ones included
};

/// The first axes of a principal coordinates analysis. There are fewer if fewer eigenvalues are positive.
[[nodiscard]] std::vector<PrincipalAxis> principal_coordinates(const Comparison& comparison,
                                                               Distance distance, std::size_t most_axes = 10);

[[nodiscard]] std::string to_tsv(const Comparison& comparison, Distance distance);
/// The average-linkage tree.
[[nodiscard]] std::string to_newick(const Comparison& comparison, Distance distance);
/// A report that needs no other file. It opens on `distance`.
[[nodiscard]] std::string to_html(const Comparison& comparison, Distance distance);
[[nodiscard]] std::string to_json(const Comparison& comparison);

struct Difference {
    Kmer kmer;
    unsigned k = 0;
    unsigned dataset = 0;  ///< 1 or 2: the one that the k-mer discriminates
    double frequency_1 = 0;
    double frequency_2 = 0;
};

/// Visits, in ascending order, the k-mers that are frequent in one dataset and at least `rho` times as
/// frequent there as in the other. `Mode::sampled` is the paper's rule, which can give many false rows.
/// Returns a summary for each dataset, in which `reported` counts its discriminative k-mers. The first has
/// the warnings about both.
std::vector<Summary> diff(const Dataset& first, const Dataset& second, double rho, const Options& options,
                          const std::function<void(const Difference&)>& visit);

struct TextDifference {
    std::string kmer;
    unsigned dataset = 0;
    double frequency_1 = 0;
    double frequency_2 = 0;
};

std::vector<Summary> diff_text(const Dataset& first, const Dataset& second, double rho,
                               const Options& options,
                               const std::function<void(const TextDifference&)>& visit);

}  // namespace spriss
