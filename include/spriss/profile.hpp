// Genome profiling: estimates of a genome's size, heterozygosity and repeats from the k-mer spectrum of its
// reads, and of an assembly's quality from how well it agrees with those reads.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// The k that `profile` uses if neither `Options::k` nor the input gives one.
constexpr unsigned kProfileK = 21;

/// The options that are particular to `profile`.
struct ProfileOptions {
    unsigned ploidy = 2;   ///< The ploidy of the model: 1 or 2.
    std::string assembly;  ///< The path of a FASTA assembly to evaluate against the reads. It may be empty.
};

/// Maps each count that occurs to the number of distinct k-mers that have it.
using KmerHistogram = std::map<std::uint64_t, std::uint64_t>;

/// An estimate with its standard error.
struct Figure {
    double value = 0;
    double error = 0;  ///< The standard error that sampling k-mers adds. It is 0 if every k-mer was counted.
};

/// The model that was fitted to a spectrum. Rates and shares are fractions, not percentages.
struct GenomeModel {
    /// The haploid genome size, in bases.
    Figure genome_size;
    /// The share of bases at which the two haplotypes differ. It is not set in the haploid model.
    std::optional<Figure> heterozygosity;
    /// The k-mer coverage of one haplotype: the mean count of a k-mer that occurs once, in only one
    /// haplotype.
    Figure coverage;
    /// The share of the reads' bases that are errors. It is not set if the input lacks its rarest k-mers.
    std::optional<Figure> error_rate;
    /// The share of the genome's positions whose k-mer occurs in the genome more than once.
    Figure repeated_share;
    /// How well the model fits: 1 minus its deviation from the spectrum, as a share of the area of the peaks.
    double fit = 0;

    /// The numbers of distinct k-mers in the peaks at 1, 2, 3 and 4 times `coverage`.
    std::array<double, 4> peaks{};
    /// How much wider the peaks are than Poisson ones: a peak's variance is its mean times (1 + this).
    double overdispersion = 0;
};

/// How well the reads support one contig of an assembly. `qv_of` turns it into a quality value.
struct ContigQuality {
    std::string name;               ///< The first word of its FASTA header.
    std::uint64_t length = 0;       ///< Its length in bases.
    std::uint64_t positions = 0;    ///< The number of its k-mer positions.
    std::uint64_t unsupported = 0;  ///< The number of those whose k-mer is in no read.
};

struct UnsupportedPositions;

/// How well an assembly agrees with the reads.
struct AssemblyQuality {
    ContigQuality total;                 ///< The sums over all contigs, named after the assembly's file.
    std::vector<ContigQuality> contigs;  ///< Each contig, in the file's order.
    /// The share of the reads' solid k-mers (see `Profile::valley`) that the assembly holds. It is not set if
    /// the profile has no valley.
    std::optional<double> completeness;
    /// The reads' spectrum, split by copy number in the assembly. Elements 0 to 4 cover the k-mers that the
    /// assembly has that many times, and element 5 those that it has more often. Within a histogram, the
    /// count 0 is for k-mers that are in the assembly but in no read.
    std::array<KmerHistogram, 6> by_copies;
    /// For the library's own use. It holds the positions that `write_unsupported` writes.
    std::shared_ptr<const UnsupportedPositions> places;
};

/// What `profile` returns.
struct Profile {
    Summary summary;      ///< `reported` is the number of distinct k-mers.
    std::string name;     ///< The `dataset_name` of the first input.
    unsigned ploidy = 2;  ///< As in `ProfileOptions`.
    /// 1 if every k-mer was counted. Otherwise one distinct k-mer in this many was chosen by hash, and
    /// `spectrum` is the spectrum of those, multiplied by this number.
    std::uint64_t one_in = 1;
    /// The k-mer spectrum of the reads.
    KmerHistogram spectrum;
    /// The count at the dip between the sequencing errors and the genome's first peak. K-mers with a higher
    /// count are called solid. It is set if `model` is, or if the spectrum looks polyploid.
    std::optional<std::uint64_t> valley;
    /// The fitted model. It is not set if no model suits the spectrum.
    std::optional<GenomeModel> model;
    /// If there is no model, the reason, in words for the user.
    std::string why_no_model;
    /// It is set if `ProfileOptions::assembly` was given.
    std::optional<AssemblyQuality> assembly;
};

/// Fits a genome model to the k-mer spectrum of `inputs`, evaluates the assembly if `question` names one, and
/// returns both. `inputs` are read files, which are read once, or one saved result, or one histogram file
/// from any k-mer counter.
///
/// Of `options` it uses `k`, `mode`, `min_quality`, `reference` and `resources`. It counts only a sample of
/// the distinct k-mers, chosen by hash, unless the mode is exact or there is an assembly.
///
/// Throws `UsageError` if `options` ask for a threshold, a selection, `only`, `drop_low_complexity`, `skim`,
/// verified mode, non-canonical k-mers or compressed homopolymers, or if an assembly is given with a
/// histogram. Throws `Error` if the assembly holds no k-mer, or if a saved result is not an exact count of
/// one dataset or lacks k-mers that are needed to evaluate the assembly. A spectrum that no model suits is
/// not an error: the profile then has `why_no_model` and a warning.
[[nodiscard]] Profile profile(const std::vector<std::string>& inputs, const ProfileOptions& question = {},
                              const Options& options = {});

/// Returns the number of distinct k-mers that the peaks of `model` predict at the count `count`. K-mers from
/// sequencing errors are not included.
[[nodiscard]] double expected_kmers(const GenomeModel& model, double count);

/// Returns the consensus quality value (QV) of `contig` on the Phred scale. `k` is the profile's k. The value
/// is infinite if the reads support all the contig's k-mers, and NaN if the contig has no k-mer.
[[nodiscard]] double qv_of(const ContigQuality& contig, unsigned k);

/// Writes the spectrum of `profile` to `file` as GenomeScope reads it: a count and its number of distinct
/// k-mers on each line, with no header and no cap on the counts. If k-mers were sampled, the highest counts
/// are adjusted so that the histogram adds up to the true number of k-mer positions.
void write_profile_histogram(const Profile& profile, OutputFile& file);

/// Writes a table to `file` with a line for each contig of the assembly: its name, length, k-mer positions,
/// unsupported positions and QV. The table is CSV if the file's name says so, and TSV otherwise. Throws
/// `UsageError` if `profile` has no assembly.
void write_contig_qv(const Profile& profile, OutputFile& file);

/// Writes to `file`, as BED, the regions of the assembly that are covered by k-mers that no read has. Such
/// k-mers that overlap or touch form one region, and the fourth column is their number. Throws `UsageError`
/// if `profile` has no assembly.
void write_unsupported(const Profile& profile, OutputFile& file);

/// Returns an HTML report on `profile`.
[[nodiscard]] std::string to_html(const Profile& profile);

/// Returns a JSON object with the summary, and the figures of the model and of the assembly.
[[nodiscard]] std::string to_json(const Profile& profile);

}  // namespace spriss
