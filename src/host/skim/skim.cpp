#include "host/skim/skim.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/plan.hpp"
#include "host/skim/design_effect.hpp"
#include "host/skim/survey.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr const char* kTooMuch = "a skim would read more than a third of the input";
constexpr const char* kAlike = "reads that lie together are alike, as in a sorted file";
constexpr const char* kClump =
    "reads that lie together are alike, and unlike the rest, as when an amplicon was appended";

constexpr double kFewestRecords = 16;
constexpr std::uint64_t kPilotWindows = 32;

void ignore(const ReadBlock& /*block*/, const ScanProgress& /*progress*/) {}

// Small windows are better for the sample, and few are better for the disk.
double records_in_window(const Summary& plan) {
    return std::clamp(real(plan.sampled_reads) / 2048, kFewestRecords, 256.0);
}

// The windows may add a tenth to the variance of a sample of single reads. That excess is itself measured
// from the windows, so its standard error, which falls with their number, is allowed as well.
double tolerated_excess(const WindowDraws& draws) { return 0.1 + std::sqrt(3 / real(draws.size())); }

}  // namespace

void SkimReport::record_in(Summary& summary) const {
    summary.bytes_read += bytes_read;
    summary.skimmed = skimmed;
    summary.reads_error = reads_error;
    summary.kmers_error = kmers_error;
    if (!refusal.empty())
        summary.notes.insert(summary.notes.begin(), fmt::format("Read whole, not skimmed: {}.", refusal));
}

std::optional<ScanTotals> Skim::read(const ScanSettings& settings, const std::function<void(double)>& restart,
                                     const BlockConsumer& consume) {
    return attempt(settings,
                   [&](const ScanSettings& skimming) { return read_rounds(skimming, restart, consume); });
}

std::optional<ScanTotals> Skim::read_fixed_sample(const ScanSettings& settings,
                                                  const BlockConsumer& consume) {
    // A window's bytes are capped, so that long reads take no more time or memory than short ones.
    constexpr double kWindowText = 64 * kKiB;
    return attempt(settings, [&](const ScanSettings& skimming) {
        survey_files(skimming.parse);
        double record_text = 1;
        for (const FileLayout& layout : layouts_)
            record_text = std::max(record_text, layout.record_bytes * layout.expansion);
        const double records = std::clamp(kWindowText / record_text, 1.0, 256.0);
        // Smaller files get smaller windows, and then fewer.
        for (const auto& [part, windows] :
             {std::pair(1.0, 1024U), std::pair(0.5, 1024U), std::pair(0.25, 1024U), std::pair(0.25, 512U),
              std::pair(0.25, 256U)}) {
            const WindowDraws draws(layouts_, part * records, 0, windows, options_.seed, 1);
            if (affords(draws.expected_bytes()))
                return accept(draws, read_windows(draws.places(), skimming, nullptr, consume));
        }
        throw CannotSkim(kTooMuch);
    });
}

ScanTotals Skim::accept(const WindowDraws& draws, const WindowTotals& totals) {
    ScanTotals estimate = scaled(draws, totals);
    draws_ = draws;
    report_.skimmed = true;
    report_.reads_error = std::round(draws.scale() * error_of_sum(totals.reads));
    report_.kmers_error = std::round(draws.scale() * error_of_sum(totals.kmers));
    return estimate;
}

std::optional<ScanTotals> Skim::attempt(const ScanSettings& settings,
                                        const std::function<ScanTotals(const ScanSettings&)>& work) {
    if (!options_.skim) return std::nullopt;
    ScanSettings skimming = settings;
    skimming.stage = "skimming";
    try {
        return work(skimming);
    } catch (const CannotSkim& why) {
        report_.refusal = why.what();
        return std::nullopt;
    }
}

ScanTotals Skim::read_rounds(const ScanSettings& settings, const std::function<void(double)>& restart,
                             const BlockConsumer& consume) {
    constexpr std::uint64_t kRounds = 3;
    constexpr double kMargin = 1.08;  // a longer read than the pilot saw can add 5% to the bags
    // The most reads that the windows may hold for each read of the sample. That is enough for adjacent mates
    // that overlap completely. A sorted file would need far more.
    constexpr double kMostThinning = 12;
    if (options_.paired) throw CannotSkim("--paired needs every record");
    survey_files(settings.parse);
    Summary plan = read_pilot(settings);

    // Drawing one in `thinning` of the windows' reads divides their excess variance by that.
    double thinning = 1;
    for (std::uint64_t round = 1; round <= kRounds; ++round) {
        const double share = kMargin * thinning * real(plan.sampled_reads) / real(plan.dataset.reads);
        const auto at_least = [&](std::uint64_t windows) {
            return WindowDraws(layouts_, records_in_window(plan), share, windows, options_.seed, round);
        };
        const WindowDraws draws = at_least(affords(at_least(256).expected_bytes()) ? 256 : 128);
        if (!affords(draws.expected_bytes())) throw CannotSkim(thinning > 1 ? kAlike : kTooMuch);
        restart(expected_sample_kmers(plan));
        DesignEffect design_effect(real(plan.dataset.kmers) / draws.scale());
        Clumps clumps;
        const SightingsConsumer watch = [&](const WindowSightings& window) {
            design_effect.add(window);
            clumps.add_window(window);
        };
        const WindowTotals totals = read_windows(draws.places(), settings, watch, consume);
        plan = sampled_plan(scaled(draws, totals).dataset);

        const Statistics& pool = totals.pool.dataset;
        const double needed =
            design_effect.excess(plan.theta * real(pool.kmers), totals.kmers) / tolerated_excess(draws);
        if (real(pool.reads) >= std::max(1.0, needed) * real(plan.sampled_reads)) {
            check_gaps(draws, plan.theta * real(plan.dataset.kmers), settings, clumps);
            return accept(draws, totals);
        }
        if (needed > kMostThinning) throw CannotSkim(kAlike);
        // The next round gets half as much again as is needed now, because more windows have a finer
        // tolerance.
        if (needed > 1) thinning = 1.5 * needed;
    }
    throw CannotSkim(thinning > 1 ? kAlike : "its windows differ too much in what they hold");
}

void Skim::survey_files(const ParseSettings& settings) {
    if (const Input* pipe = find_pipe(inputs_)) throw CannotSkim(pipe->name() + " is a pipe");
    layouts_.resize(inputs_.size());
    std::vector<std::uint64_t> bytes(inputs_.size());
    std::vector<std::string> refusals(inputs_.size());
    workspace_.workers.for_each(inputs_.size(), [&](std::size_t file) {
        workspace_.check_cancelled();
        try {
            layouts_[file] = survey(inputs_[file], settings, bytes[file]);
        } catch (const CannotSkim& why) {
            refusals[file] = why.what();
        }
    });
    for (const std::uint64_t some : bytes) report_.bytes_read += some;
    for (const std::string& refusal : refusals) {
        if (!refusal.empty()) throw CannotSkim(refusal);
    }
}

Summary Skim::read_pilot(const ScanSettings& settings) {
    const WindowDraws draws(layouts_, 2 * kFewestRecords, 0, kPilotWindows, options_.seed, 0);
    if (!affords(draws.expected_bytes())) throw CannotSkim(kTooMuch);
    const std::vector<WindowPlace> places = draws.places();
    const WindowTotals totals = read_windows(places, settings, nullptr, ignore);
    // If many pilot windows fell in a file, they give a better mean record size than the survey of its start.
    std::vector<std::uint64_t> windows(inputs_.size());
    for (const WindowPlace& place : places) ++windows[place.file];
    for (std::size_t file = 0; file < inputs_.size(); ++file) {
        if (windows[file] < kPilotWindows / 4) continue;
        layouts_[file].record_bytes =
            real(layouts_[file].size) / (draws.scale() * real(totals.pool.units[file] + 1));
    }
    return sampled_plan(scaled(draws, totals).dataset);
}

// Scouts are spaced so that no stretch of 3 * min_count consecutive reads goes unseen. If all of those held a
// k-mer, it would have three times the threshold's count.
void Skim::check_gaps(const WindowDraws& draws, double min_count, const ScanSettings& settings,
                      Clumps& clumps) {
    const double reach = 3 * min_count;
    const std::vector<WindowPlace> scouts = place_scouts(layouts_, draws.places(), reach);
    double bytes = 0;
    for (const auto& [file, begin, end] : scouts)
        bytes += real(end - begin) + layouts_[file].lead() + layouts_[file].overhang();
    if (!scouts.empty() && !affords(bytes)) throw CannotSkim(kTooMuch);
    const SightingsConsumer watch = [&](const WindowSightings& scout) {
        clumps.add_scout(scout, reach / draws.scale());
    };
    read_windows(scouts, settings, watch, ignore);
    if (clumps.any(min_count / draws.scale())) throw CannotSkim(kClump);
}

WindowTotals Skim::read_windows(std::span<const WindowPlace> places, const ScanSettings& settings,
                                const SightingsConsumer& sighted, const BlockConsumer& consume) {
    const WindowPass pass{inputs_, layouts_, places, options_.seed, workspace_, report_.bytes_read};
    return pass.run(settings, sighted, consume);
}

bool Skim::affords(double bytes) const {
    double total = 0;
    for (const FileLayout& layout : layouts_) total += real(layout.size);
    return real(report_.bytes_read) + bytes < total / 3;
}

ScanTotals Skim::scaled(const WindowDraws& draws, const WindowTotals& totals) const {
    ScanTotals estimate = totals.pool;
    const Statistics& pool = totals.pool.dataset;
    if (pool.kmers == 0) throw CannotSkim("its windows hold no k-mer");
    estimate.dataset.reads = static_cast<std::uint64_t>(std::round(real(pool.reads) * draws.scale()));
    estimate.dataset.kmers =
        static_cast<std::uint64_t>(WideWord{estimate.dataset.reads} * pool.kmers / pool.reads);
    estimate.all_fastq = std::ranges::none_of(
        layouts_, [](const FileLayout& layout) { return layout.format == ReadFormat::fasta; });
    return estimate;
}

Summary Skim::sampled_plan(const Statistics& dataset) const {
    try {
        Summary plan = make_plan(dataset, options_);
        if (plan.mode == Mode::exact) throw CannotSkim("the threshold needs every read");
        return plan;
    } catch (const UsageError&) {
        throw CannotSkim("the options do not suit the estimated size of the dataset");
    }
}

ScanTotals Skim::read_again(const ScanSettings& settings, const BlockConsumer& consume) {
    if (!draws_) throw std::logic_error("there was no skim to read again");
    try {
        const std::uint64_t before = report_.bytes_read;
        ScanTotals totals = scaled(*draws_, read_windows(draws_->places(), settings, nullptr, consume));
        totals.bytes = report_.bytes_read - before;
        return totals;
    } catch (const CannotSkim& why) {
        throw Error(why.what());
    }
}

}  // namespace spriss
