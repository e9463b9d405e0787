#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/result.hpp"
#include "spriss/summary.hpp"

namespace spriss {

struct InputFiles {
    std::vector<std::string> paths;
    std::vector<std::string> lists;  ///< those that were read on the way
    std::vector<std::string> warnings;
};

/// Replaces each folder, wildcard and "@LIST" by its files. The functions below take plain paths, and "-".
[[nodiscard]] InputFiles expand_inputs(const std::vector<std::string>& inputs);
/// The same for the inputs of `combine`, where a folder stands for its KFF files and KMC databases.
[[nodiscard]] InputFiles expand_results(const std::vector<std::string>& inputs);
/// The same for lists alone, without the warnings.
[[nodiscard]] std::vector<std::string> expand_lists(const std::vector<std::string>& inputs);

/// The frequent k-mers of all the inputs together.
[[nodiscard]] Result count(const std::vector<std::string>& inputs, const Options& options = {});

/// What a count gives but for its rows.
struct Spectrum {
    Summary summary;  ///< `reported` is the number of rows that `count` would give
    /// For each count that occurs, the number of distinct k-mers that have it.
    std::map<std::uint64_t, std::uint64_t> histogram;
};

/// The histogram of `count`, in less time and memory, since no row is kept unless `top`, `max_count` or
/// `distinct` must select among them. Throws `UsageError` unless the mode is exact.
[[nodiscard]] Spectrum count_spectrum(const std::vector<std::string>& inputs, const Options& options);
/// What `write_histogram` does for a `Result`.
std::vector<std::string> write_spectrum(const Spectrum& spectrum, std::uint64_t max_count, OutputFile& file);

struct Plan {
    Summary summary;
    std::uint64_t expected_memory = 0;  ///< bytes that `count` takes on the CPU when it need not spill
    double hoeffding_reads = 0;         ///< what the two bounds without bags would need
    double pseudodimension_reads = 0;
};

[[nodiscard]] Plan plan(const std::vector<std::string>& inputs, const Options& options = {});
[[nodiscard]] Plan plan_for(const Statistics& dataset, const Options& options = {});
[[nodiscard]] std::string to_json(const Plan& plan);

/// Writes the reads that `count` would draw, in input order, each as often as it was drawn.
/// Takes one file, or for paired reads two, which the caller commits. A file's name chooses FASTA, FASTQ, SAM
/// or BAM.
Summary sample(const std::vector<std::string>& inputs, const Options& options, std::span<OutputFile> files);

/// Applies the estimator to another counter's text dump of the sample that `summary` describes.
[[nodiscard]] Result estimate(const std::string& dump, const Summary& summary,
                              const Resources& resources = {});

}  // namespace spriss
