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

/// The files that a list of command-line inputs stands for.
struct InputFiles {
    std::vector<std::string> paths;     ///< The files, in the order of the inputs.
    std::vector<std::string> lists;     ///< The list files ("@LIST") that were read to find them.
    std::vector<std::string> warnings;  ///< For example, about files in a folder that were left out.
};

/// Returns the files that `inputs` stand for. A folder is replaced by the read files directly in it, a
/// wildcard by its matches, and "@LIST" by the files that LIST names, one on each line. "-" is kept, and so
/// is a path that matches nothing, which fails when it is opened.
///
/// Throws `Error` if a folder holds no reads, or if a list is empty or names a missing file.
[[nodiscard]] InputFiles expand_inputs(const std::vector<std::string>& inputs);

/// Works like `expand_inputs`, but for the inputs of `combine`: a folder is replaced by its KFF files and KMC
/// databases, and `Error` is thrown if it has none.
[[nodiscard]] InputFiles expand_results(const std::vector<std::string>& inputs);

/// Returns `inputs` with each "@LIST" expanded as by `expand_inputs`, and every other input unchanged.
/// Warnings are discarded.
[[nodiscard]] std::vector<std::string> expand_lists(const std::vector<std::string>& inputs);

/// Counts the k-mers of the read files `inputs`, taken together as one dataset, and returns the frequent
/// ones. `options` give k, the threshold and the mode. With the defaults, the counts are estimates from a
/// sample.
///
/// Throws `UsageError` if `inputs` is empty. A dataset with no k-mer is not an error: the result has no rows.
[[nodiscard]] Result count(const std::vector<std::string>& inputs, const Options& options = {});

/// The k-mer spectrum of a dataset, as `count_spectrum` returns it.
struct Spectrum {
    Summary summary;  ///< `reported` is the number of rows that `count` would return.
    /// Maps each count that occurs to the number of distinct k-mers that have it, whatever the threshold.
    std::map<std::uint64_t, std::uint64_t> histogram;
};

/// Counts the read files `inputs` as `count` does, but returns only the summary and the histogram. This takes
/// less time and memory because no rows are kept, unless `top`, `max_count`, `distinct` or `only` needs them.
/// Throws `UsageError` unless `options.mode` is exact, or `options.only` makes it so.
[[nodiscard]] Spectrum count_spectrum(const std::vector<std::string>& inputs, const Options& options);

/// Writes the histogram of `spectrum` to `file`. The format, `max_count` and the returned warnings are those
/// of `write_histogram`. Throws `UsageError` if `max_count` is 0.
std::vector<std::string> write_spectrum(const Spectrum& spectrum, std::uint64_t max_count, OutputFile& file);

/// What `count` would do with a dataset, and what it would need.
struct Plan {
    /// The threshold, the mode and the size of the sample.
    Summary summary;
    /// The bytes of memory that `count` is expected to take on the CPU, if it need not spill to disk.
    std::uint64_t expected_memory = 0;
    /// For comparison, the reads that a sample without bags would need by Hoeffding's bound. It is 0 if the
    /// dataset has no k-mer or the threshold is too low for the bound.
    double hoeffding_reads = 0;
    /// The same by the pseudodimension bound.
    double pseudodimension_reads = 0;
};

/// Measures the read files `inputs` without counting their k-mers, and returns the plan that `count` would
/// follow with `options`. Throws `UsageError` if `inputs` is empty.
[[nodiscard]] Plan plan(const std::vector<std::string>& inputs, const Options& options = {});

/// Returns the plan for a dataset whose size is already known, and reads no input. Throws `UsageError` if the
/// three numbers in `dataset` contradict each other.
[[nodiscard]] Plan plan_for(const Statistics& dataset, const Options& options = {});

/// Returns `plan` as a JSON object: the keys of its summary, and its other three fields.
[[nodiscard]] std::string to_json(const Plan& plan);

/// Writes the reads that `count` would draw from `inputs` with `options`. They are written in input order,
/// each as often as it was drawn. If `count` would count exactly, every read is written once. Returns the
/// summary of the sample, which `estimate` needs.
///
/// `files` is one file, or with `Options::paired` either one interleaved file or one for each mate. A file's
/// name selects FASTA, FASTQ, SAM or BAM. If it names no format, the output is FASTQ if all reads have
/// qualities, and FASTA otherwise.
///
/// Throws `UsageError` for any other number of files, for FASTQ output from FASTA input, and for SAM or BAM
/// output from input that is not SAM, BAM or CRAM.
Summary sample(const std::vector<std::string>& inputs, const Options& options, std::span<OutputFile> files);

/// Returns the frequent k-mers of a dataset, estimated from another program's counts of a sample of it.
/// `summary` is what `sample` returned. `dump` is the path of a text dump of that sample's k-mers and counts,
/// such as KMC or Jellyfish writes, with no k-mer left out and no count capped.
///
/// Throws `Error` if the dump does not match the summary in k, in strandedness or in the sum of its counts.
/// It also throws `Error` if the summary describes no sample, or a sample for verified mode or for an
/// estimator other than `binomial`, since those need the reads.
[[nodiscard]] Result estimate(const std::string& dump, const Summary& summary,
                              const Resources& resources = {});

}  // namespace spriss
