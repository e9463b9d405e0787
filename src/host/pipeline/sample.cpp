#include <algorithm>
#include <atomic>
#include <future>

#include "host/bytes/output_file.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/pipeline/inputs.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"

namespace spriss {
namespace {

// All at once, since one program may be writing them in turns.
void spool_pipes(std::vector<Input>& inputs, const Workspace& workspace) {
    std::atomic<bool> failed = false;
    const Interrupt interrupt = [&] {
        if (failed) throw Cancelled();
        workspace.check_cancelled();
    };
    std::vector<std::future<void>> copies;
    for (Input& input : inputs) {
        if (input.size()) continue;
        copies.push_back(std::async(std::launch::async, [&] {
            try {
                input.spool(workspace.tmp_dir, interrupt);
            } catch (...) {
                if (!failed.exchange(true)) throw;
            }
        }));
    }
    for (std::future<void>& copy : copies) copy.get();
}

// In capitals and with T for U, since other counters break k-mers at U.
void append_record(const RecordText& record, bool fastq, std::string& out) {
    out.append(fastq ? "@" : ">").append(trim(record.title)) += '\n';
    const std::size_t start = out.size();
    out += record.sequence;
    for (char& letter : std::span(out).subspan(start)) {
        const char capital = letter >= 'a' ? static_cast<char>(letter - ('a' - 'A')) : letter;
        letter = capital == 'U' ? 'T' : capital;
    }
    if (fastq) out.append("\n+\n").append(record.quality);
    out += '\n';
}

}  // namespace

Summary sample(const std::vector<std::string>& paths, const Options& options, std::span<OutputFile> files) {
    validate(options);
    const std::size_t mates = options.paired ? 2 : 1;
    if (files.empty() || files.size() > mates)
        throw UsageError("a sample goes to one file, or with --paired to two");
    Workspace workspace(options.resources);
    Stopwatch stopwatch;
    std::vector<Input> inputs = open_inputs(paths, options);
    spool_pipes(inputs, workspace);
    ScanSettings settings = scan_settings(options, workspace.budget, true);
    const ScanTotals totals = scan(inputs, settings, workspace, [](const ReadBlock&, const ScanProgress&) {});
    Summary summary = make_plan(totals.dataset, options);
    summary.seconds.emplace_back("scan", stopwatch.lap());

    std::optional<Draws> draws;
    if (summary.mode != Mode::exact) draws.emplace(summary, totals.units, workspace);
    settings.parse.keep_text = settings.in_order = true;
    settings.stage = "writing";
    const ParallelCompression first_mates(files.front(), workspace.workers);
    const ParallelCompression second_mates(files.back(), workspace.workers);
    std::string text;
    const auto write_unit = [&](const ReadBlock& block, std::size_t index) {
        for (std::size_t mate = 0; mate < mates; ++mate) {
            text.clear();
            append_record(block.texts[index * mates + mate], totals.all_fastq, text);
            files[mate % files.size()].write(text);
        }
    };
    const ScanTotals again =
        scan(inputs, settings, workspace, [&](const ReadBlock& block, const ScanProgress&) {
            if (!draws) {
                for (std::size_t index = 0; index < block.reads.size(); ++index) write_unit(block, index);
                return;
            }
            draws->arrivals().each_first(block.first_unit, block.reads.size(), draws->floor(),
                                         [&](std::span<const Arrival> firsts) {
                                             for (const Arrival& first : firsts) {
                                                 const std::size_t index = first.unit() - block.first_unit;
                                                 draws->each(first, [&](std::uint64_t /*bag*/) {
                                                     write_unit(block, index);
                                                     summary.sampled_kmers += block.reads[index].kmers;
                                                 });
                                             }
                                         });
        });
    check_same(totals.dataset, again.dataset, inputs);
    summary.device = "cpu";
    summary.device_reason = "nothing is counted";
    summary.threads = workspace.budget.threads;
    summary.seconds.emplace_back("write", stopwatch.lap());
    return summary;
}

}  // namespace spriss
