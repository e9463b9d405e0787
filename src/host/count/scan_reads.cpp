// Step 1.
#include <algorithm>

#include "host/count/measure.hpp"
#include "host/count/read_spool.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/sampling/plan.hpp"
#include "host/sampling/sampler.hpp"

namespace spriss {
namespace {

// Keeps every read of the windows. Returns nothing if there is no skim.
std::optional<ScanTotals> skim_and_keep(Skim& skim, ScannedReads& reads, CountContext& context) {
    const auto restart = [&](double kmers) {
        reads.drawable = std::make_shared<ReadStore>(*context.workspace, reads.settings.parse.k, true);
        context.engines.foresee(reads.settings.parse.k, kmers);
    };
    return skim.read(reads.settings, restart,
                     [&](const ReadBlock& block, const ScanProgress&) { reads.drawable->add_all(block); });
}

ScanTotals scan_and_keep(const Options& options, LaterPass later_pass, ScannedReads& reads,
                         CountContext& context) {
    Workspace& workspace = *context.workspace;
    const unsigned k = reads.settings.parse.k;
    // A search for the threshold of --top may end at any value, so it keeps every read. Those reads then
    // serve later passes too.
    const bool searching = seeks_threshold(options);
    const bool reads_again = later_pass == LaterPass::yes && !searching;
    const bool piped = find_pipe(reads.inputs) != nullptr;
    std::optional<ReadSpool> spool;
    if (reads_again && (piped || k < kLeastTalliedK || std::ranges::any_of(reads.inputs, is_compressed)))
        spool.emplace(workspace, k, piped);

    reads.drawable = std::make_shared<ReadStore>(workspace, k, options.mode != Mode::exact);
    Sampler sampler(options, *reads.drawable);
    if (searching) reads.drawable->keep_for_more_passes();
    if (searching || options.mode == Mode::exact) sampler.fix_floor(0);
    if (options.mode == Mode::exact) context.engines.will_count(*reads.drawable);
    ScanTotals totals = scan(
        reads.inputs, reads.settings, workspace, [&](const ReadBlock& block, const ScanProgress& progress) {
            sampler.consume(block, progress);
            if (spool) spool->consume(block, progress);
            context.engines.foresee(k, progress.projected_kmers * (reads_again ? 1 : 1 - sampler.floor()));
        });
    reads.floor = sampler.floor();
    if (spool) reads.every_read = spool->finish();
    if (searching) reads.every_read = reads.drawable;
    return totals;
}

}  // namespace

ScannedReads scan_reads(const std::vector<std::string>& paths, const Options& options, LaterPass later_pass,
                        CountContext& context) {
    return scan_inputs(open_inputs(paths, options), options, later_pass, context);
}

ScannedReads scan_inputs(std::vector<Input> inputs, const Options& options, LaterPass later_pass,
                         CountContext& context) {
    Stopwatch stopwatch;
    // That estimator counts a k-mer once in each read, so a long read may not be cut.
    const bool whole = options.mode == Mode::sampled && options.estimator == Estimator::reads;
    ScannedReads reads{std::move(inputs), scan_settings(options, context.workspace->budget,
                                                        whole ? Records::whole : Records::in_pieces)};
    Skim skim(reads.inputs, options, *context.workspace);
    std::optional<ScanTotals> skimmed = skim_and_keep(skim, reads, context);
    ScanTotals totals = skimmed ? std::move(*skimmed) : scan_and_keep(options, later_pass, reads, context);
    reads.drawable->seal();
    reads.first_pass = {
        std::move(totals), skim.report(), warnings_of(reads.inputs), {{"scan", stopwatch.lap()}}};
    return reads;
}

FirstPass measure(std::span<const Input> inputs, const ScanSettings& settings, Skim& skim,
                  Workspace& workspace) {
    Stopwatch stopwatch;
    const BlockConsumer keep_none = [](const ReadBlock&, const ScanProgress&) {};
    std::optional<ScanTotals> skimmed = skim.read(settings, [](double /*kmers*/) {}, keep_none);
    ScanTotals totals = skimmed ? std::move(*skimmed) : scan(inputs, settings, workspace, keep_none);
    return {std::move(totals), skim.report(), warnings_of(inputs), {{"scan", stopwatch.lap()}}};
}

}  // namespace spriss
