#include <fmt/format.h>

#include "host/count/measure.hpp"
#include "host/formats/read_outputs.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/pair_signs.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"

namespace spriss {

Summary sample(const std::vector<std::string>& paths, const Options& options, std::span<OutputFile> files) {
    validate(options);
    Workspace workspace(options.resources, Budget::of(options.resources, Demands().hold_files(paths)));
    std::vector<Input> inputs = open_inputs(paths, options);
    ScanSettings settings = scan_settings(options, workspace.budget, Records::whole);
    ReadOutputs outputs(files, inputs, settings, workspace);
    spool_pipes(inputs, workspace);
    Skim skim(inputs, options, workspace);
    const FirstPass first_pass = measure(inputs, settings, skim, workspace);
    const ScanTotals& totals = first_pass.totals;
    Summary summary = plan_sample(first_pass, options);

    Stopwatch stopwatch;
    std::optional<Draws> draws;
    if (summary.mode != Mode::exact) draws.emplace(summary, totals.units, workspace);
    settings.parse.keep_text = settings.in_order = true;
    settings.stage = "writing";
    outputs.begin(totals.all_fastq);
    std::uint64_t repeats = 0;
    const BlockConsumer write_drawn = [&](const ReadBlock& block, const ScanProgress&) {
        if (!draws) {
            for (std::size_t index = 0; index < block.reads.size(); ++index) outputs.write(block, index);
            return;
        }
        const auto write_copies = [&](std::span<const Arrival> firsts) {
            for (const Arrival& first : firsts) {
                const std::size_t index = first.unit() - block.first_unit;
                bool is_repeat = false;
                draws->each(first, [&](std::uint64_t /*bag*/) {
                    outputs.write(block, index);
                    summary.sampled_kmers += block.reads[index].kmers;
                    if (std::exchange(is_repeat, true)) ++repeats;
                });
            }
        };
        draws->arrivals().each_first(block.first_unit, block.reads.size(), draws->floor(), write_copies);
    };
    const ScanTotals again = summary.skimmed ? skim.read_again(settings, write_drawn)
                                             : scan(inputs, settings, workspace, write_drawn);
    check_same(totals.dataset, again.dataset, inputs);
    if (summary.skimmed && !options.paired)
        PairSigns::warn_by_starts(inputs, settings.parse, workspace.budget.window());
    add_warnings(summary.warnings, warnings_of(inputs));
    if (repeats > 0 && outputs.writes_alignments()) {
        summary.warnings.push_back(
            fmt::format("the sample is drawn with replacement, so {} of its {} repeat an earlier one under "
                        "the same name. SAM does not allow that, and samtools fastq drops them. Count this "
                        "file with spriss, or write the sample as FASTQ.",
                        repeats, options.paired ? "pairs" : "reads"));
    }
    summary.bytes_read += again.bytes;
    record_host(summary, workspace);
    summary.seconds.emplace_back("write", stopwatch.lap());
    return summary;
}

}  // namespace spriss
