#pragma once

#include <optional>
#include <string>

#include "host/skim/window_pass.hpp"

namespace spriss {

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
    // By a skim if there can be one, and otherwise by a scan. It keeps no read.
    ScanTotals measure(const ScanSettings& settings);
    // The same windows, or if there was no skim, the whole files.
    ScanTotals read_again(const ScanSettings& settings, const BlockConsumer& consume);

    // For what `read`, `measure` or a scan after `read` gave.
    [[nodiscard]] Summary plan(const ScanTotals& totals) const;

private:
    ScanTotals read_rounds(const ScanSettings& settings, const std::function<void(double)>& restart,
                           const BlockConsumer& consume);
    void survey_files(const ParseSettings& settings);
    Summary read_pilot(const ScanSettings& settings);
    WindowTotals read_windows(const WindowDraws& draws, const ScanSettings& settings, Likeness* likeness,
                              const BlockConsumer& consume);
    [[nodiscard]] bool affords(const WindowDraws& draws) const;
    [[nodiscard]] ScanTotals scaled(const WindowDraws& draws, const WindowTotals& totals) const;
    [[nodiscard]] Summary sampled_plan(const Statistics& dataset) const;

    std::span<const Input> inputs_;
    const Options& options_;
    Workspace& workspace_;
    std::vector<FileLayout> layouts_;
    std::optional<WindowDraws> draws_;  // those of the sample
    std::uint64_t bytes_read_ = 0;
    double reads_error_ = 0;
    double kmers_error_ = 0;
    std::string refusal_;
};

}  // namespace spriss
