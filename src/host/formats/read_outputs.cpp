#include "host/formats/read_outputs.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <future>

#include <fmt/format.h>

#include "host/reads/record_stream.hpp"
#include "host/system/libraries.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr std::array kReadFormats{FileFormat::fastq, FileFormat::fasta, FileFormat::sam, FileFormat::bam};

bool is_alignments(FileFormat format) { return format == FileFormat::sam || format == FileFormat::bam; }

BamHeader header_for(const OutputFile& file, const std::vector<Input>& inputs, const ScanSettings& settings,
                     const Workspace& workspace) {
    std::optional<BamHeader> merged;
    for (const Input& input : inputs) {
        const InputStart start = read_start(
            input, [&] { workspace.check_cancelled(); }, workspace.budget.window(), settings.parse);
        try {
            if (start.format != ReadFormat::bam && start.first_header)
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

}  // namespace

// The pipes are copied concurrently. One program may be writing to them in turn, and would block on a pipe
// that nobody reads.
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

ReadOutputs::ReadOutputs(std::span<OutputFile> files, std::vector<Input>& inputs, ScanSettings& settings,
                         const Workspace& workspace)
    : files_(files), inputs_(inputs), mates_(settings.paired ? 2 : 1) {
    if (files.empty() || files.size() > mates_)
        throw UsageError("reads go to one file, or with --paired to two");
    settings.writes_reads = true;
    for (OutputFile& file : files) {
        compressions_.emplace_back(file, workspace.workers);
        const FileFormat format = output_format(file.path(), kReadFormats);
        if (format == FileFormat::sam && !kHtslib.present)
            throw Error(kHtslib.refusal(file.path() + ": writing SAM"));
        if (!is_alignments(format) || settings.parse.keep_alignments) continue;
        settings.parse.keep_alignments = writes_alignments_ = true;
        spool_pipes(inputs, workspace);
        header_ = header_for(file, inputs, settings, workspace);
    }
}

void ReadOutputs::begin(std::optional<bool> all_fastq) {
    for (OutputFile& file : files_) {
        FileFormat format = output_format(file.path(), kReadFormats);
        if (format == FileFormat::unstated && all_fastq)
            format = *all_fastq ? FileFormat::fastq : FileFormat::fasta;
        if (format == FileFormat::fastq && !all_fastq.value_or(true))
            throw UsageError(fmt::format(
                "{} cannot be written: FASTA input has no qualities. End its name in .fasta", file.path()));
        try {
            writers_.emplace_back(file, format, header_);
        } catch (const InputFault& fault) {
            throw Error(fmt::format("{}: {}", inputs_[0].name(), fault.what()));
        }
    }
}

void ReadOutputs::write(const ReadBlock& block, std::size_t index) {
    try {
        for (std::size_t mate = 0; mate < mates_; ++mate)
            writers_[mate < writers_.size() ? mate : 0].write(block.texts[index * mates_ + mate]);
    } catch (const InputFault& fault) {
        throw Error(
            fmt::format("{}: {}", inputs_[(block.first_unit >> kRecordBits) * mates_].name(), fault.what()));
    }
}

}  // namespace spriss
