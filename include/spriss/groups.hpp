// A test for the k-mers whose abundance differs between two groups of samples. In this header, a sample is a
// biological sample: one dataset of a sample sheet.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/compare.hpp"

namespace spriss {

/// The design of the test that `diff_groups` runs.
struct GroupOptions {
    /// The name of the sheet's column that gives each sample's group.
    std::string by = "group";
    /// The names of the columns to adjust for. A column is numeric if all its values are numbers, and
    /// categorical otherwise. Write "NAME=category" or "NAME=number" to say which it is.
    std::vector<std::string> covariates;
    /// The two groups to compare, the baseline first. Samples of other groups are left out. It may be empty
    /// if the sheet has only two groups, and the one that appears first is then the baseline.
    std::vector<std::string> groups;
    /// The false discovery rate: above 0, up to 1. A k-mer is a hit if its q-value is at most this.
    double fdr = 0.05;
    /// The path of a FASTA file of sequences to recognize in contigs, besides the built-in ones. It may be
    /// empty.
    std::string known;
};

/// A hit: a k-mer whose abundance differs significantly between the groups. Its arrays have the baseline
/// first.
struct GroupHit {
    std::string kmer;
    /// The log2 fold change of the second group over the baseline, adjusted for the covariates.
    double log2_ratio = 0;
    /// The p-value of the moderated t-test.
    double p = 1;
    /// The p-value adjusted for the false discovery rate.
    double q = 1;
    /// For each group, the mean of the k-mer's counts, each divided by its sample's size factor.
    std::array<double, 2> mean{};
    /// For each group, the share of its samples in which the k-mer occurs.
    std::array<double, 2> prevalence{};
    /// The index of its contig in `GroupTest::contigs`. It is not set if the k-mer seems to be a sequencing
    /// error in a far more abundant hit.
    std::optional<std::uint32_t> contig;
};

/// A contig assembled from hits that overlap and change in the same direction.
struct GroupContig {
    std::string name;       ///< "contig_1", "contig_2" and so on, in the order of `GroupTest::contigs`.
    std::string sequence;   ///< The bases. For a circular contig they are one unit of the repeat.
    bool circular = false;  ///< Whether it is a circle or a tandem repeat.
    std::string known;      ///< The name of the known sequence that it holds. Empty if there is none.
    /// The number of its hits. Short gaps between hits are closed, so it may also hold other k-mers.
    std::uint64_t kmers = 0;
    double log2_ratio = 0;  ///< The median log2 fold change of its hits.
    double q = 1;           ///< The median q-value of its hits.
    /// For each sample, the mean count of the contig's hits divided by the size factor. It is empty for all
    /// but the first 30 contigs.
    std::vector<double> abundances;
};

/// One point of a volcano plot. It stands for all the k-mers in one cell of a grid, so that the size of the
/// plot does not grow with the number of k-mers.
struct VolcanoPoint {
    double log2_ratio = 0;
    double minus_log10_p = 0;
    std::uint64_t kmers = 0;  ///< The number of k-mers that the point stands for.
    bool are_hits = false;    ///< Whether they are hits. Hits and other k-mers never share a point.
};

struct Candidates;

/// What `diff_groups` returns. The k-mers that it tests are called candidates: they are those that are
/// frequent in at least two samples.
struct GroupTest {
    /// The design as it was applied: both groups are named, and each covariate states its kind.
    GroupOptions design;
    /// The samples of the two groups, in the sheet's order. All other lists by sample follow this order.
    std::vector<Dataset> datasets;
    /// One for each sample. `reported` is the number of candidates that are frequent in that sample.
    std::vector<Summary> summaries;
    /// For each sample, the median ratio of its counts to those of a typical sample. Dividing by it corrects
    /// for sequencing depth, and for a bloom of one organism, which would make all others seem rarer.
    std::vector<double> size_factors;
    /// The number of candidates.
    std::uint64_t tested = 0;
    /// The residual degrees of freedom of the linear model.
    std::uint64_t residual_freedom = 0;
    /// The degrees of freedom of `prior_variance`. It can be infinite.
    double prior_freedom = 0;
    /// The variance of log2 counts toward which the variance of each k-mer is shrunk.
    double prior_variance = 0;

    std::vector<GroupHit> hits;        ///< In ascending order of p-value, and then of k-mer.
    std::vector<GroupContig> contigs;  ///< In descending order of their number of hits.
    /// The p-values of all candidates, in 20 equal bins from 0 to 1.
    std::vector<std::uint64_t> p_histogram;
    std::vector<VolcanoPoint> volcano;  ///< A volcano plot of all candidates.
    std::vector<std::string> notes;     ///< Remarks for the user that are not warnings.
    std::vector<std::string> warnings;
    double seconds = 0;  ///< The wall-clock time of the whole call.

    /// For the library's own use. It holds the candidates' counts, in memory or in a private temporary file.
    std::shared_ptr<const Candidates> candidates;
};

/// Finds the k-mers whose abundance differs between two groups of the samples in `sheet`, as `design` defines
/// them. It counts every candidate exactly in every sample, and tests it with a linear model and a moderated
/// t-test. Returns the hits, and the contigs that they form.
///
/// `options` give k and the threshold. Their mode affects only how the candidates are found. A sample is
/// either read files, which are read twice, or a saved result of an exact count with no threshold. If one
/// saved result was counted with `Options::only`, all samples must have been, with the same list.
///
/// The design is checked before any read is counted. It throws `UsageError` if the design names a column or
/// group that the sheet lacks, or does not choose among more than two groups, or if `skim` or a selection is
/// set. It throws `Error` if the design cannot be tested, as when a group has only one sample or a covariate
/// is confounded with the group. It also throws `Error` if a sample holds no k-mer, or is a saved result that
/// lacks counts.
[[nodiscard]] GroupTest diff_groups(const SampleSheet& sheet, const GroupOptions& design,
                                    const Options& options = {});

/// Calls `visit` for each candidate of `test`, in ascending order, with the k-mer and its raw count in each
/// of `test.datasets`. Throws `UsageError` if `test` did not come from `diff_groups`.
void for_each_candidate(
    const GroupTest& test,
    const std::function<void(std::string_view kmer, std::span<const std::uint64_t>)>& visit);

/// Writes a table to `file`, with a header and a line for each hit of `test`. `separator` is a tab or a
/// comma. Throws `UsageError` if `test` did not come from `diff_groups`.
void write_hits(const GroupTest& test, char separator, OutputFile& file);

/// Writes a table to `file`, with a header and a line for each candidate that has its raw count in each
/// sample. `separator` is a tab or a comma. Throws `UsageError` if `test` did not come from `diff_groups`.
void write_matrix(const GroupTest& test, char separator, OutputFile& file);

/// Writes the contigs of `test` to `file` as FASTA, with each contig's statistics in its header.
void write_contigs(const GroupTest& test, OutputFile& file);

/// Returns an HTML report on `test`.
[[nodiscard]] std::string to_html(const GroupTest& test);

/// Returns a JSON object with the design, the samples' summaries, the numbers of candidates and hits, and the
/// first 30 contigs.
[[nodiscard]] std::string to_json(const GroupTest& test);

}  // namespace spriss
