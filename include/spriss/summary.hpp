#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "spriss/options.hpp"

namespace spriss {

/// With `Options::paired`, a read here is a pair.
struct Statistics {
    std::uint64_t reads = 0;               ///< n
    std::uint64_t kmers = 0;               ///< t: k-mer positions
    std::uint64_t max_kmers_per_read = 0;  ///< Lmax
};

/// Both engines timed on a part of the work, for `device = "auto"`.
struct Trial {
    std::string work;     ///< "count" or "tally"
    double cpu_rate = 0;  ///< k-mers a second, projected to the whole work
    double gpu_rate = 0;
};

/// What a run did, or for `plan`, would do.
struct Summary {
    Mode mode = Mode::exact;
    Estimator estimator = Estimator::binomial;
    unsigned k = 0;
    bool canonical = true;
    bool paired = false;
    std::uint64_t seed = 0;
    Statistics dataset;

    double theta = 0;             ///< 0 when every k-mer is reported
    std::uint64_t min_count = 1;  ///< the least count whose frequency reaches theta
    double epsilon = 0;
    double delta = 0;

    // The sample. All zero in exact mode.
    std::uint64_t bag_size = 0;
    std::uint64_t bags = 0;
    std::uint64_t sampled_reads = 0;
    std::uint64_t sampled_kmers = 0;
    double theta_tilde = 0;  ///< the frequency from which a k-mer is guaranteed to be reported

    std::uint64_t reported = 0;
    std::vector<std::string> notes;  ///< what a user should be told, such as why sampling had no use

    // These depend on the machine, so result files leave them out.
    std::string device;
    std::string device_reason;
    unsigned threads = 0;
    std::vector<std::pair<std::string, double>> seconds;  ///< by stage, in order
    double serial_seconds = 0;  ///< of those, work that more threads would not speed up

    bool drop_low_complexity = false;
    /// The estimated share of the reported k-mers whose true count is below the threshold. Only a `Result`
    /// has it, and none that `combine` returns.
    std::optional<double> share_below_threshold;
    std::vector<std::string> warnings;  ///< why the result may not be what was meant; none in a clean run

    std::string gpu_name;  ///< of the GPU that was used or tried
    std::vector<Trial> trials;

    bool skimmed = false;          ///< if so, `dataset` is an estimate, and the guarantee does not apply
    std::uint64_t bytes_read = 0;  ///< from the inputs, in all passes; saved only with a skim
    double reads_error = 0;        ///< standard errors of a skim's n and t
    double kmers_error = 0;

    double distinct = 0;  ///< the selections of `Options`; 0 for none
    std::uint64_t max_count = 0;
    std::uint64_t top = 0;

    /// How `combine` made it from several results, as "union --counts sum". Its mode is then the least
    /// certain of theirs, and its `min_count` the highest that can have left a k-mer out. It describes no
    /// sample.
    std::string combined;

    unsigned min_quality = 0;  ///< these two as in `Options`
    bool compress_homopolymers = false;
    bool only = false;  ///< whether just some given k-mers were counted
    /// If so, a checksum of those k-mers, by which counts of one list can be told from those of another.
    std::string only_digest;
};

[[nodiscard]] std::string to_json(const Summary& summary);

/// Reads a file that holds what `to_json` gave.
[[nodiscard]] Summary read_summary(const std::string& path);

}  // namespace spriss
