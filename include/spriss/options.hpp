#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace spriss {

constexpr unsigned kDefaultK = 31;
constexpr double kDefaultTheta = 1e-7;

/// In ascending order of certainty.
enum class Mode : std::uint8_t {
    sampled,   ///< estimates from a sample of the reads
    verified,  ///< candidates from a sample, counted exactly in a second pass
    exact,     ///< every read counted
};

/// How the number of bags that hold a k-mer is obtained.
enum class Estimator : std::uint8_t {
    binomial,  ///< drawn from the k-mer's occurrences in the sample
    reads,     ///< drawn from the sampled reads that hold it
    bags,      ///< counted over real bags
};

[[nodiscard]] std::string_view name(Mode mode);
[[nodiscard]] std::string_view name(Estimator estimator);

struct Progress {
    std::string_view stage;
    std::uint64_t done = 0;
    std::uint64_t total = 0;  ///< 0 when unknown, as on a pipe
};

/// The bytes in "500M" or "4GiB". A bare number gives nothing: it means bytes to some programs, and gigabytes
/// to KMC.
[[nodiscard]] std::optional<std::uint64_t> parse_size(std::string_view text);

/// What a run may use. Nothing here changes a result.
struct Resources {
    std::string device = "auto";  ///< auto, cpu, cuda or cuda:N
    unsigned threads = 0;         ///< 0: the affinity mask and cgroup quota
    std::uint64_t memory = 0;     ///< bytes; 0: most of the cgroup's or the machine's
    std::string tmp_dir;          ///< empty: $TMPDIR, else /tmp
    /// Called from any thread, one call at a time, and never after the function that was given it returns.
    std::function<void(const Progress&)> progress;
    /// Set it from any thread or a signal handler, and the running call throws `Cancelled`.
    std::shared_ptr<std::atomic<bool>> cancel;
};

/// Ends the threads that earlier calls left waiting. Call it before `fork`, on the thread that made those
/// calls, or the child's calls run on one thread. It does nothing while another call is running.
void release_threads();

/// The question asked. Give at most one of `theta`, `min_count` and `fraction`.
struct Options {                // NOLINT(*.Padding): new fields go at the end, so that programs keep building
    std::optional<unsigned> k;  ///< 1 to 256; by default that of saved results, else 31
    bool canonical = true;
    Mode mode = Mode::sampled;
    std::optional<double> theta;             ///< frequency threshold; 1e-7, or none in exact mode
    std::optional<std::uint64_t> min_count;  ///< the threshold as a count in the whole dataset
    std::optional<double> fraction;          ///< the lowest threshold that samples at most this share
    std::optional<double> epsilon;
    double delta = 0.1;
    std::optional<std::uint64_t> bag_size;
    Estimator estimator = Estimator::binomial;
    std::uint64_t seed = 0;
    bool paired = false;     ///< sample mates together: inputs two by two, or one interleaved input
    bool histogram = false;  ///< fill `Result::histogram`; needs exact mode
    std::string reference;   ///< FASTA file for CRAM input, and for bases written as '='
    Resources resources;
    bool drop_low_complexity = false;  ///< leave out k-mers that are mostly a repeat of one to three bases
    /// Sample from random windows of the files, where that is possible and sound, and read no more of them.
    /// Needs sampled mode.
    bool skim = false;

    // Selections, for `count` and `assemble`. Each applies to what the threshold and those before it have
    // left.
    /// Keep the k-mers that occur more often than this share of all distinct ones does. Needs exact mode.
    std::optional<double> distinct;
    std::optional<std::uint64_t> max_count;
    /// Keep this many, by count and then by k-mer. With no threshold, one is found that is low enough.
    std::optional<std::uint64_t> top;

    /// A base whose Phred score is below this, which is at most 93, counts as an N.
    unsigned min_quality = 0;
    /// Each run of one base counts as a single base. It applies after `min_quality`.
    bool compress_homopolymers = false;
    /// For `count` alone: a saved result, a list of k-mers or a FASTA file. Just those k-mers are counted,
    /// and exactly. The ones that do not occur get no row.
    std::string only;
    /// For `compare` alone: a folder in which each dataset's result is saved. A later comparison with the
    /// same options takes it from there, for as long as the dataset's files are unchanged.
    std::string cache;
    /// For `assemble`: keep the contigs that sequencing errors seem to have made.
    bool keep_errors = false;
};

}  // namespace spriss
