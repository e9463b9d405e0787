#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "spriss/options.hpp"

namespace spriss {

/// The size of a dataset. With `Options::paired`, a pair counts as one read. The symbols n, t and Lmax are
/// those of docs/method.md.
struct Statistics {
    std::uint64_t reads = 0;               ///< The number of reads (n), including those with no k-mer.
    std::uint64_t kmers = 0;               ///< The number of k-mer positions (t), not of distinct k-mers.
    std::uint64_t max_kmers_per_read = 0;  ///< The most k-mer positions in one read (Lmax).
};

/// The speeds of the CPU and the GPU on a small part of the work, by which the device "auto" chooses.
struct Trial {
    /// What was timed: "count" (counting all k-mers) or "tally" (counting given k-mers).
    std::string work;
    double cpu_rate = 0;  ///< In k-mers per second, projected to the whole work.
    double gpu_rate = 0;  ///< The same for the GPU.
};

/// What a call did, or for `plan`, what `count` would do. A field with no comment records the field of the
/// same name in `Options`.
struct Summary {
    /// The mode that was used. It can be exact although sampling was asked for, and a note then says why.
    Mode mode = Mode::exact;
    Estimator estimator = Estimator::binomial;
    unsigned k = 0;
    bool canonical = true;
    bool paired = false;
    std::uint64_t seed = 0;
    Statistics dataset;  ///< The size of the whole dataset. A number is 0 if it is unknown.

    double theta = 0;             ///< The threshold as a frequency. 0 if there is none.
    std::uint64_t min_count = 1;  ///< The threshold as a count: the least whose frequency reaches theta.
    double epsilon = 0;           ///< As in `Options`, with the default filled in. 0 in exact mode.
    double delta = 0;             ///< As in `Options`. 0 in exact mode.

    // The next five fields describe the sample. They are all 0 in exact mode.

    /// The number of reads in a bag (see `Estimator`).
    std::uint64_t bag_size = 0;
    /// The number of bags.
    std::uint64_t bags = 0;
    /// The number of reads drawn, which is `bags` times `bag_size`. A read can be drawn more than once.
    std::uint64_t sampled_reads = 0;
    /// The number of k-mer positions in those reads. It is 0 in a plan, which draws none.
    std::uint64_t sampled_kmers = 0;
    /// The guarantee is that every k-mer with at least this frequency is reported. It is far above theta.
    double theta_tilde = 0;

    /// The number of rows in the result. Where a function gives it another meaning, its comment says so.
    std::uint64_t reported = 0;
    /// Remarks for the user that are not warnings, such as why every read was counted instead of a sample.
    std::vector<std::string> notes;

    // The next five fields depend on the machine, so result files leave them out.

    /// The device that did the counting, such as "cpu".
    std::string device;
    /// Why that device was chosen.
    std::string device_reason;
    /// The number of threads that the call could use.
    unsigned threads = 0;
    /// The name and the wall-clock seconds of each stage, in order.
    std::vector<std::pair<std::string, double>> seconds;
    /// The part of that time that more threads would not shorten.
    double serial_seconds = 0;

    bool drop_low_complexity = false;
    /// The estimated share of the reported k-mers whose true count is below the threshold. It is 0 if counts
    /// are exact. `count`, `count_spectrum`, `estimate` and `assemble` set it, and so does `read_result`
    /// unless the file holds estimates without a record of their sample. `combine` does not.
    std::optional<double> share_below_threshold;
    /// Reasons why the result may not be what the user meant. A clean run has none.
    std::vector<std::string> warnings;

    std::string gpu_name;       ///< The GPU that was used or tried. Empty if there was none.
    std::vector<Trial> trials;  ///< The speed trials that were run to choose the device.

    /// Whether the files were skimmed (see `Options::skim`). If so, `dataset` is an estimate, and the
    /// guarantee does not apply.
    bool skimmed = false;
    /// The bytes read from the inputs, over all passes. A result file records it only after a skim.
    std::uint64_t bytes_read = 0;
    double reads_error = 0;  ///< After a skim, the standard error of `dataset.reads`.
    double kmers_error = 0;  ///< After a skim, the standard error of `dataset.kmers`.

    // The selections of `Options` that were applied. Each is 0 if it was not.
    double distinct = 0;
    std::uint64_t max_count = 0;
    std::uint64_t top = 0;

    /// How `combine` merged other results into this one, such as "union --counts sum". It is empty if the
    /// result was not merged. If it is set, `mode` is the least certain of the inputs' modes, `min_count` is
    /// the highest threshold that can have left a k-mer out, and the fields on the sample are 0.
    std::string combined;

    unsigned min_quality = 0;
    bool compress_homopolymers = false;
    bool only = false;  ///< Whether only given k-mers were counted (see `Options::only`).
    /// If `only` is set, a checksum of the given k-mers. It shows whether two results counted the same list.
    std::string only_digest;
};

/// Returns `summary` as a JSON object.
[[nodiscard]] std::string to_json(const Summary& summary);

/// Reads the JSON file at `path`, as `to_json` wrote it, and returns the summary. The warnings,
/// `share_below_threshold` and the fields that depend on the machine are not restored. Throws `Error` if the
/// file is not a summary, if its numbers contradict each other, or if its format is too new for this library.
[[nodiscard]] Summary read_summary(const std::string& path);

}  // namespace spriss
