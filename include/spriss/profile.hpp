// What a genome is like, from the spectrum of its reads' k-mers, and how well an assembly agrees with them.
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

/// The default k of a profile.
constexpr unsigned kProfileK = 21;

struct ProfileOptions {
    unsigned ploidy = 2;   ///< 1 or 2
    std::string assembly;  ///< a FASTA file to judge by the reads; empty for none
};

/// For each count that occurs, the number of distinct k-mers that have it.
using KmerHistogram = std::map<std::uint64_t, std::uint64_t>;

struct Figure {
    double value = 0;
    double error = 0;  ///< the standard error that sampling adds; 0 if every k-mer was counted
};

/// The model that was fitted to a spectrum. Rates and shares are fractions.
struct GenomeModel {
    Figure genome_size;                    ///< haploid, in bases
    std::optional<Figure> heterozygosity;  ///< none in the haploid model
    Figure coverage;                       ///< the mean count of a k-mer that only one haplotype has, once
    std::optional<Figure> error_rate;      ///< of the reads' bases; none if the input lacks its rarest k-mers
    Figure repeated_share;  ///< of the genome's positions, those whose k-mer is there twice or more
    double fit = 0;         ///< 1 less the model's misfit, as a share of the peaks' area

    /// The distinct k-mers in the peaks at 1, 2, 3 and 4 times the coverage.
    std::array<double, 4> peaks{};
    double overdispersion = 0;  ///< by this share, a peak's variance exceeds its mean
};

struct ContigQuality {
    std::string name;  ///< the first word of its header
    std::uint64_t length = 0;
    std::uint64_t positions = 0;    ///< at which a k-mer begins
    std::uint64_t unsupported = 0;  ///< of those, the ones whose k-mer is in no read
};

struct UnsupportedPositions;

struct AssemblyQuality {
    ContigQuality total;                 ///< of all contigs together, under the file's name
    std::vector<ContigQuality> contigs;  ///< in the file's order
    /// The share of the reads' solid k-mers that the assembly holds. There is none if the spectrum has no
    /// valley.
    std::optional<double> completeness;
    /// The reads' spectrum, parted by whether the assembly has a k-mer 0, 1, 2, 3, 4 or more times. The count
    /// 0 is for the k-mers that only the assembly has.
    std::array<KmerHistogram, 6> by_copies;
    std::shared_ptr<const UnsupportedPositions> places;  ///< for `write_unsupported`
};

struct Profile {
    Summary summary;   ///< its `reported` is the number of distinct k-mers
    std::string name;  ///< of the dataset
    unsigned ploidy = 2;
    /// If this is above 1, only that share of the k-mers was counted, and the spectrum is theirs times this.
    std::uint64_t one_in = 1;
    KmerHistogram spectrum;
    /// The count that parts errors from the genome. K-mers above it are called solid.
    std::optional<std::uint64_t> valley;
    std::optional<GenomeModel> model;
    std::string why_no_model;
    std::optional<AssemblyQuality> assembly;
};

/// The inputs are reads, which are read once, or one saved result, or one histogram from any counter. Of
/// `options` it takes k, `min_quality`, `reference` and the resources. It samples k-mers by hash, unless the
/// mode is exact or there is an assembly. Throws `UsageError` if a threshold or a selection is set, and
/// `Error` for input that has no whole spectrum. A spectrum that no model suits is no error: the profile then
/// has `why_no_model`, and a warning.
[[nodiscard]] Profile profile(const std::vector<std::string>& inputs, const ProfileOptions& question = {},
                              const Options& options = {});

/// The distinct k-mers that the model expects to have this count.
[[nodiscard]] double expected_kmers(const GenomeModel& model, double count);
/// The consensus quality, on Phred's scale. It is infinite if all k-mers are supported, and NaN if there is
/// none.
[[nodiscard]] double qv_of(const ContigQuality& contig, unsigned k);

/// Writes the spectrum as GenomeScope reads it, with no cap. The caller commits the file, here and below.
void write_profile_histogram(const Profile& profile, OutputFile& file);
/// Writes a row for each contig, as CSV if the file's name says so, and else as TSV. This and the next throw
/// `UsageError` if there was no assembly.
void write_contig_qv(const Profile& profile, OutputFile& file);
/// Writes as BED each stretch that overlapping unsupported k-mers cover, and their number.
void write_unsupported(const Profile& profile, OutputFile& file);
/// A report that needs no other file.
[[nodiscard]] std::string to_html(const Profile& profile);
/// The summary, with the figures of the model and of the assembly.
[[nodiscard]] std::string to_json(const Profile& profile);

}  // namespace spriss
