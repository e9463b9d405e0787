#pragma once

#include <cstdint>
#include <functional>
#include <string>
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

struct SampleSheet {
    std::vector<Dataset> datasets;
    std::vector<std::string> warnings;
    std::vector<std::string> lists;  ///< those that its cells name
};

/// Reads a CSV or TSV file with the columns sample, fastq_1, and optionally fastq_2 and group, or their
/// equals in other programs' sheets. Folders, wildcards and lists are replaced by their files.
[[nodiscard]] SampleSheet read_sample_sheet(const std::string& path);

enum class Distance : std::uint8_t { bray_curtis, bray_curtis_relative, jaccard };

using Matrix = std::vector<std::vector<double>>;

struct Comparison {
    std::vector<Dataset> datasets;
    std::vector<Summary> summaries;  ///< `reported` is the number of k-mers that were compared
    Matrix bray_curtis;              ///< on counts in the whole dataset
    Matrix bray_curtis_relative;     ///< on frequencies
    Matrix jaccard;
    std::vector<std::string> warnings;
    /// For each dataset, the share of its k-mer positions that the compared k-mers hold.
    std::vector<double> frequent_shares;

    [[nodiscard]] const Matrix& matrix(Distance distance) const;
};

/// If `table` is given, it receives a row for each k-mer, with its count in each dataset: CSV if its name
/// says so, else TSV.
[[nodiscard]] Comparison compare(const std::vector<Dataset>& datasets, const Options& options = {},
                                 OutputFile* table = nullptr);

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
