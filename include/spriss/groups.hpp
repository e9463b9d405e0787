// The k-mers whose abundance differs between two groups of samples.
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

struct GroupOptions {
    std::string by = "group";  ///< the sheet's column of groups
    /// Columns to adjust for. One whose cells are all numbers is a quantity, and any other holds categories.
    /// "NAME=category" or "NAME=number" says which it is.
    std::vector<std::string> covariates;
    /// The two groups to compare, the baseline first. The samples of any others are left out. It may be empty
    /// if the sheet has just two, which are then taken in its order.
    std::vector<std::string> groups;
    double fdr = 0.05;  ///< the highest q of a hit
    std::string known;  ///< a FASTA file of sequences to name, besides the built-in ones
};

struct GroupHit {
    std::string kmer;
    double log2_ratio = 0;  ///< of the second group over the first, adjusted for the covariates
    double p = 1;
    double q = 1;
    std::array<double, 2> mean{};  ///< in each group, of the counts divided by their samples' size factors
    std::array<double, 2> prevalence{};  ///< the share of each group's samples in which it occurs
    /// Its place in `GroupTest::contigs`. Nothing if it was taken for a sequencing error in a far deeper hit.
    std::optional<std::uint32_t> contig;
};

/// Hits that overlap and move the same way.
struct GroupContig {
    std::string name;
    std::string sequence;  ///< of a circle or tandem repeat, one unit
    bool circular = false;
    std::string known;        ///< the well-known sequence that it holds; empty for none
    std::uint64_t kmers = 0;  ///< its hits; a short gap between them may hold other k-mers
    double log2_ratio = 0;    ///< these two are the medians of its hits
    double q = 1;
    /// In each sample, the mean count of its k-mers over the size factor. Only the first 30 contigs have it.
    std::vector<double> abundances;
};

/// K-mers that lie too close together to be told apart in a plot of p against the ratio.
struct VolcanoPoint {
    double log2_ratio = 0;
    double minus_log10_p = 0;
    std::uint64_t kmers = 0;
    bool are_hits = false;
};

struct Candidates;

struct GroupTest {
    GroupOptions design;  ///< as it was applied: both groups are named, and each covariate has its kind
    std::vector<Dataset> datasets;   ///< the samples of the two groups, in the sheet's order
    std::vector<Summary> summaries;  ///< `reported` is the number of candidates that are frequent there
    /// For each sample, how many times the typical one its counts are. It corrects for depth and for blooms.
    std::vector<double> size_factors;
    std::uint64_t tested = 0;  ///< the candidates: the k-mers that are frequent in two samples or more
    std::uint64_t residual_freedom = 0;
    double prior_freedom = 0;  ///< of the variance toward which each k-mer's is shrunk; it can be infinite
    double prior_variance = 0;

    std::vector<GroupHit> hits;              ///< by p, and then by k-mer
    std::vector<GroupContig> contigs;        ///< the one with the most k-mers first
    std::vector<std::uint64_t> p_histogram;  ///< of all candidates, in equal bins from 0 to 1
    std::vector<VolcanoPoint> volcano;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
    double seconds = 0;

    /// For the library's own use. The counts are held in memory or a private temporary file.
    std::shared_ptr<const Candidates> candidates;
};

/// Counts every candidate exactly in every sample, and tests it with a linear model and a moderated t-test.
/// A sample is reads, which are read twice, or a saved result that has every count. Of `options`, the mode
/// says only how the candidates are found. A design that cannot answer throws `Error` before any read is
/// counted, or `UsageError` if it names a column or group that the sheet lacks.
[[nodiscard]] GroupTest diff_groups(const SampleSheet& sheet, const GroupOptions& design,
                                    const Options& options = {});

/// Visits the candidates in ascending order, each with its count in each of `test.datasets`.
void for_each_candidate(
    const GroupTest& test,
    const std::function<void(std::string_view kmer, std::span<const std::uint64_t>)>& visit);

/// These two write a table whose columns `separator` parts: a tab, or a comma. The caller commits the file.
void write_hits(const GroupTest& test, char separator, OutputFile& file);
void write_matrix(const GroupTest& test, char separator, OutputFile& file);
/// As FASTA. The caller commits the file.
void write_contigs(const GroupTest& test, OutputFile& file);
/// A report that needs no other file.
[[nodiscard]] std::string to_html(const GroupTest& test);
/// The design, the samples' summaries, the numbers of candidates and hits, and the first contigs.
[[nodiscard]] std::string to_json(const GroupTest& test);

}  // namespace spriss
