#include "host/formats/read_outputs.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/plan.hpp"
#include "host/skim/skim.hpp"
#include "spriss/count.hpp"

namespace spriss {

Summary sample(const std::vector<std::string>& paths, const Options& options, std::span<OutputFile> files) {
    validate(options);
    Workspace workspace(options.resources);
    Stopwatch stopwatch;
    std::vector<Input> inputs = open_inputs(paths, options);
    ScanSettings settings = scan_settings(options, workspace.budget, true);
    ReadOutputs outputs(files, inputs, settings, workspace);
    spool_pipes(inputs, workspace);
    Skim skim(inputs, options, workspace);
    const ScanTotals totals = skim.measure(settings);
    Summary summary = skim.plan(totals);
    summary.seconds.emplace_back("scan", stopwatch.lap());

    std::optional<Draws> draws;
    if (summary.mode != Mode::exact) draws.emplace(summary, totals.units, workspace);
    settings.parse.keep_text = settings.in_order = true;
    settings.stage = "writing";
    outputs.begin(totals.all_fastq);
    const ScanTotals again = skim.read_again(settings, [&](const ReadBlock& block, const ScanProgress&) {
        if (!draws) {
            for (std::size_t index = 0; index < block.reads.size(); ++index) outputs.write(block, index);
            return;
        }
        draws->arrivals().each_first(block.first_unit, block.reads.size(), draws->floor(),
                                     [&](std::span<const Arrival> firsts) {
                                         for (const Arrival& first : firsts) {
                                             const std::size_t index = first.unit() - block.first_unit;
                                             draws->each(first, [&](std::uint64_t /*bag*/) {
                                                 outputs.write(block, index);
                                                 summary.sampled_kmers += block.reads[index].kmers;
                                             });
                                         }
                                     });
    });
    check_same(totals.dataset, again.dataset, inputs);
    summary.bytes_read += again.bytes;
    record_host(summary, workspace);
    summary.seconds.emplace_back("write", stopwatch.lap());
    return summary;
}

}  // namespace spriss
