#pragma once

#include <optional>
#include <string>

#include "host/skim/clumps.hpp"
#include "host/skim/window_pass.hpp"

namespace spriss {

// What came of a skim. Nothing is set if none was asked for.
struct SkimReport {
    void record_in(Summary& summary) const;

    bool skimmed = false;
    std::string refusal;  // why the files must be read whole
    std::uint64_t bytes_read = 0;
    double reads_error = 0;  // the standard errors of the dataset's estimated size
    double kmers_error = 0;
};

// Reads windows of the files until they hold a sample that is as good as one of single reads, or finds that
// the files must be read whole. The sample is then drawn from the windows' reads.
class Skim {
public:
    Skim(std::span<const Input> inputs, const Options& options, Workspace& workspace)
        : inputs_(inputs), options_(options), workspace_(workspace) {}

    // As `scan`, but `dataset` is an estimate. Nothing if the options do not ask for a skim, or it cannot be
    // done. It may take several rounds, so `restart` comes before each, with the k-mers of the sample.
    std::optional<ScanTotals> read(const ScanSettings& settings,
                                   const std::function<void(double kmers)>& restart,
                                   const BlockConsumer& consume);
    // For estimating shares, with no threshold: about a thousand windows, whatever the files' size. Each is
    // one block. Unlike `read`, it does not test whether a window's reads are alike, so the caller must allow
    // for that.
    std::optional<ScanTotals> read_fixed_sample(const ScanSettings& settings, const BlockConsumer& consume);
    // The same windows again, after a `read` that succeeded.
    ScanTotals read_again(const ScanSettings& settings, const BlockConsumer& consume);

    [[nodiscard]] const SkimReport& report() const { return report_; }

private:
    // Records why, if `work` throws CannotSkim.
    std::optional<ScanTotals> attempt(const ScanSettings& settings,
                                      const std::function<ScanTotals(const ScanSettings&)>& work);
    ScanTotals accept(const WindowDraws& draws, const WindowTotals& totals);
    ScanTotals read_rounds(const ScanSettings& settings, const std::function<void(double)>& restart,
                           const BlockConsumer& consume);
    void survey_files(const ParseSettings& settings);
    Summary read_pilot(const ScanSettings& settings);
    // Throws CannotSkim if the windows, or scouts between them, show a clump.
    void check_gaps(const WindowDraws& draws, double min_count, const ScanSettings& settings, Clumps& clumps);
    WindowTotals read_windows(std::span<const WindowPlace> places, const ScanSettings& settings,
                              const SightingsConsumer& sighted, const BlockConsumer& consume);
    [[nodiscard]] bool affords(double bytes) const;
    [[nodiscard]] ScanTotals scaled(const WindowDraws& draws, const WindowTotals& totals) const;
    [[nodiscard]] Summary sampled_plan(const Statistics& dataset) const;

    std::span<const Input> inputs_;
    const Options& options_;
    Workspace& workspace_;
    std::vector<FileLayout> layouts_;
    std::optional<WindowDraws> draws_;  // those of the sample
    SkimReport report_;
};

}  // namespace spriss
