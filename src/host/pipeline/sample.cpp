#include <algorithm>
#include <array>
#include <atomic>
#include <deque>
#include <future>

#include <fmt/core.h>

#include "host/bytes/output_file.hpp"
#include "host/formats/read_writer.hpp"
#include "host/pipeline/inputs.hpp"
#include "host/pipeline/skim.hpp"
#include "host/reads/record_stream.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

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

constexpr std::array kReadFormats{FileFormat::fastq, FileFormat::fasta, FileFormat::sam, FileFormat::bam};

bool is_alignments(FileFormat format) { return format == FileFormat::sam || format == FileFormat::bam; }

BamHeader header_for(const OutputFile& file, const std::vector<Input>& inputs, const ScanSettings& settings,
                     const Workspace& workspace) {
    std::optional<BamHeader> merged;
    for (const Input& input : inputs) {
        const InputStart start =
            read_start(input, [&] { workspace.check_cancelled(); }, workspace.budget.scratch, settings.parse);
        try {
            if (start.format != ReadFormat::bam && start.title)
                throw InputFault("it is not SAM, BAM or CRAM");
            if (start.format != ReadFormat::bam) continue;
            if (merged) merge_header(*merged, start.header);
            if (!merged) merged = start.header;
        } catch (const InputFault& fault) {
            throw UsageError(fmt::format("{} cannot be written from {}: {}. End its name in .fastq or .fasta",
                                         file.path(), input.name(), fault.what()));
        }
    }
    BamHeader header = merged.value_or(BamHeader());
    if (inputs.size() > 1 || settings.paired) mark_unsorted(header, inputs.size() == 1);
    return header;
}

std::deque<ReadWriter> open_writers(std::span<OutputFile> files, const BamHeader& header, bool all_fastq) {
    std::deque<ReadWriter> writers;
    for (OutputFile& file : files) {
        FileFormat format = output_format(file.path(), kReadFormats);
        if (format == FileFormat::unstated) format = all_fastq ? FileFormat::fastq : FileFormat::fasta;
        if (format == FileFormat::fastq && !all_fastq)
            throw UsageError(fmt::format(
                "{} cannot be written: FASTA input has no qualities. End its name in .fasta", file.path()));
        writers.emplace_back(file, format, header);
    }
    return writers;
}

}  // namespace

Summary sample(const std::vector<std::string>& paths, const Options& options, std::span<OutputFile> files) {
    validate(options);
    const std::size_t mates = options.paired ? 2 : 1;
    if (files.empty() || files.size() > mates)
        throw UsageError("a sample goes to one file, or with --paired to two");
    const auto aligned = std::ranges::find_if(files, [](const OutputFile& file) {
        return is_alignments(output_format(file.path(), kReadFormats));
    });
    Workspace workspace(options.resources);
    Stopwatch stopwatch;
    std::vector<Input> inputs = open_inputs(paths, options);
    spool_pipes(inputs, workspace);
    ScanSettings settings = scan_settings(options, workspace.budget, true);
    settings.parse.keep_alignments = aligned != files.end();
    const BamHeader header =
        aligned != files.end() ? header_for(*aligned, inputs, settings, workspace) : BamHeader();
    Skim skim(inputs, options, workspace);
    const ScanTotals totals = skim.measure(settings);
    Summary summary = skim.plan(totals);
    summary.seconds.emplace_back("scan", stopwatch.lap());

    std::optional<Draws> draws;
    if (summary.mode != Mode::exact) draws.emplace(summary, totals.units, workspace);
    settings.parse.keep_text = settings.in_order = true;
    settings.stage = "writing";
    const ParallelCompression first_mates(files.front(), workspace.workers);
    const ParallelCompression second_mates(files.back(), workspace.workers);
    std::deque<ReadWriter> writers = open_writers(files, header, totals.all_fastq);
    const auto write_unit = [&](const ReadBlock& block, std::size_t index) {
        try {
            for (std::size_t mate = 0; mate < mates; ++mate)
                writers[mate % writers.size()].write(block.texts[index * mates + mate]);
        } catch (const InputFault& fault) {
            throw Error(fmt::format("{}: {}", inputs[(block.first_unit >> kRecordBits) * mates].name(),
                                    fault.what()));
        }
    };
    const ScanTotals again = skim.read_again(settings, [&](const ReadBlock& block, const ScanProgress&) {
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
    summary.bytes_read += again.bytes;
    summary.device = "cpu";
    summary.device_reason = "nothing is counted";
    summary.threads = workspace.budget.threads;
    summary.seconds.emplace_back("write", stopwatch.lap());
    return summary;
}

}  // namespace spriss
