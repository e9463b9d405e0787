#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace spriss {

/// The k-mer length that is used if `Options::k` is not set.
constexpr unsigned kDefaultK = 31;

/// The frequency threshold that is used if none is given, except in exact mode.
constexpr double kDefaultTheta = 1e-7;

/// How counts are obtained. The values are in ascending order of certainty, and may be compared.
enum class Mode : std::uint8_t {
    sampled,   ///< Counts are estimated from a random sample of the reads.
    verified,  ///< A sample finds candidate k-mers, and a second pass counts those exactly in all reads.
    exact,     ///< Every k-mer of every read is counted.
};

/// The sample is divided into bags, which are groups of equally many reads, and a k-mer is reported if enough
/// bags hold it. The estimator says how that number of bags is obtained.
enum class Estimator : std::uint8_t {
    binomial,  ///< It is drawn at random, given the k-mer's count in the sample.
    reads,     ///< It is drawn at random, given the number of sampled reads that hold the k-mer.
    bags,      ///< The bags are really formed, and those that hold the k-mer are counted.
};

/// Returns the name of a mode: "sampled", "verified" or "exact".
[[nodiscard]] std::string_view name(Mode mode);

/// Returns the name of an estimator: "binomial", "reads" or "bags".
[[nodiscard]] std::string_view name(Estimator estimator);

/// How far a running call has come. `Resources::progress` receives it.
struct Progress {
    std::string_view stage;   ///< The current step, such as "counting".
    std::uint64_t done = 0;   ///< The work done in this stage. Its unit depends on the stage.
    std::uint64_t total = 0;  ///< All the work of this stage, in the same unit. 0 if unknown, as for a pipe.
};

/// Returns the number of bytes in a size such as "500M", "1.5g" or "4GiB", or `std::nullopt` if `text` is not
/// a size. The units are K, M, G and T in either case, with or without "B" or "iB", and all are powers of
/// 1024. A number with no unit is refused, because it means bytes to some programs and gigabytes to KMC.
[[nodiscard]] std::optional<std::uint64_t> parse_size(std::string_view text);

/// The hardware that a call may use, and the means to watch and stop it. None of these changes a count.
struct Resources {
    /// Where to count: "cpu", "cuda" (a GPU), "cuda:N" (GPU number N), or "auto" (the library chooses).
    std::string device = "auto";
    /// The most threads to use, up to 1024. 0 means all that the affinity mask and the cgroup's quota allow.
    unsigned threads = 0;
    /// The memory limit in bytes, at least 64 MiB. 0 means three quarters of the cgroup's or the machine's.
    std::uint64_t memory = 0;
    /// The folder for temporary files. If it is empty, $TMPDIR is used, or else /tmp.
    std::string tmp_dir;
    /// An optional callback for progress reports. It may be called from any thread, but by only one at a
    /// time, and never after the function that was given it has returned.
    std::function<void(const Progress&)> progress;
    /// An optional flag that stops the work. Set it to true, from any thread or from a signal handler, to
    /// make the running call throw `Cancelled`.
    std::shared_ptr<std::atomic<bool>> cancel;
};

/// Ends the worker threads that earlier calls left idle. Call it before `fork`, on the thread that made those
/// calls. Otherwise the child process does all its work on one thread. It does nothing while another call is
/// running.
void release_threads();

/// What to count, and how. `count` and most other functions that read a dataset take these options.
///
/// `theta`, `min_count` and `fraction` are three ways to give the threshold. Set at most one. With none, the
/// threshold is `kDefaultTheta`, except in exact mode, which then reports every k-mer.
struct Options {  // NOLINT(*.Padding): new fields go at the end, so that programs keep building
    /// The k-mer length, 1 to 256. The default is the k of any saved results among the inputs, or else 31.
    std::optional<unsigned> k;
    /// Whether a k-mer and its reverse complement are counted together, under the canonical one.
    bool canonical = true;
    /// The mode to use. If sampling cannot help at the threshold, every read is counted anyway.
    /// `Summary::mode` says what was done.
    Mode mode = Mode::sampled;
    /// The threshold as a frequency: above 0, up to 1.
    std::optional<double> theta;
    /// The threshold as a count in the whole dataset: 1 or more.
    std::optional<std::uint64_t> min_count;
    /// Use the lowest threshold whose sample takes at most this share of the reads: above 0, up to 1.
    std::optional<double> fraction;
    /// The error that sampling may make: the guarantee is that no reported k-mer has a true frequency below
    /// theta - epsilon. It must be above 0 and below theta, and cannot be set with `fraction`. The default is
    /// theta - 2/t, where t is the number of k-mer positions.
    std::optional<double> epsilon;
    /// The accepted probability that the guarantee fails: above 0, below 1. With an estimator other than
    /// `bags`, that probability is twice this. In verified mode, it bounds the probability of missing a k-mer
    /// that occurs in enough different reads to reach the threshold.
    double delta = 0.1;
    /// The number of reads in a bag (see `Estimator`). With L as the mean number of k-mer positions in a
    /// read, the default is 0.9 / (theta * L), rounded down, and the most is 1 / (theta * L).
    std::optional<std::uint64_t> bag_size;
    Estimator estimator = Estimator::binomial;
    std::uint64_t seed = 0;  ///< The seed of all random draws.
    /// Whether the two mates of a pair are sampled together. The inputs are then taken two by two, or are one
    /// interleaved file.
    bool paired = false;
    bool histogram = false;  ///< Whether to fill `Result::histogram`. It needs exact mode.
    /// The path of the reference FASTA file, for CRAM input and for bases that SAM or BAM writes as '='.
    std::string reference;
    Resources resources;
    /// Whether to leave out k-mers that are mostly a repeat of one to three bases.
    bool drop_low_complexity = false;
    /// Whether to skim: to sample from random windows of the files and leave the rest unread. The size of the
    /// dataset is then an estimate, and the guarantee does not apply. Files that cannot be skimmed, or whose
    /// skim would be biased, are read whole. It needs sampled mode.
    bool skim = false;

    // The next three fields are the selections, which only `count`, `count_spectrum` and `assemble` apply.
    // Each selects from the rows that the threshold and the selections before it have left.

    /// Keep the k-mers whose count is above this quantile of the counts of all distinct k-mers. For example,
    /// 0.99 keeps at most the commonest 1%. It must be above 0, up to 1, and needs exact mode.
    std::optional<double> distinct;
    /// Keep the k-mers whose count is at most this.
    std::optional<std::uint64_t> max_count;
    /// Keep this many k-mers, those with the highest counts. Ties go to the alphabetically first. If no
    /// threshold is given, one is found that is low enough.
    std::optional<std::uint64_t> top;

    /// A base whose Phred score is below this is treated as an N. The range is 0 to 93.
    unsigned min_quality = 0;
    /// Whether each run of one base is shortened to a single base. `min_quality` is applied first.
    bool compress_homopolymers = false;
    /// The path of a saved result, a list of k-mers or a FASTA file. If it is set, only the k-mers of that
    /// file are counted, and they are counted exactly. Those that do not occur in the reads get no row. It is
    /// for `count` and `count_spectrum` alone, and cannot be set with `skim` or `fraction`.
    std::string only;
    /// A folder in which `compare` saves the result of each dataset. A later comparison with the same options
    /// reuses that result, as long as the dataset's files are unchanged. It is for `compare` alone.
    std::string cache;
    /// Whether `assemble` keeps the contigs that seem to come from sequencing errors.
    bool keep_errors = false;
};

}  // namespace spriss
