// One pass over a dataset's files, in parallel.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/reads/record_parser.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

struct ScanSettings {
    ParseSettings parse;
    // A unit is then a pair, and its read is both mates with an N between them. With `keep_text`, its bases
    // are in its two texts instead. Needs whole records.
    bool paired = false;
    bool in_order = false;  // blocks are consumed one at a time, in input order
    std::string_view stage = "reading";
    // If set, it is given each block before the consumer, in parallel, and may take reads out.
    std::function<void(ReadBlock&)> sift;
    bool writes_reads = false;  // reads are written out, so warn if unpaired input looks paired
};

struct ScanProgress {
    Statistics so_far;
    // K-mers in the files that have been started, if they go on as they began. Pipes add what they have
    // given.
    double projected_kmers = 0;
    double share_read = 0;  // of all bytes; 0 if a pipe hides it
};

struct ScanTotals {
    Statistics dataset;
    std::vector<std::uint64_t> units;  // in each file, or pair of files
    bool all_fastq = true;
    std::uint64_t bytes = 0;  // read from the inputs
};

using BlockConsumer = std::function<void(const ReadBlock&, const ScanProgress&)>;

ScanTotals scan(std::span<const Input> inputs, const ScanSettings& settings, Workspace& workspace,
                const BlockConsumer& consume);

// The memory check for SAM, BAM and CRAM headers, in a scan that has up to `lanes` sources open at once, each
// of `files_in_lane` files.
HeaderGate header_gate(const Budget& budget, std::size_t lanes, std::size_t files_in_lane);

// The longest record that a task which needs records whole can take.
std::size_t whole_record_limit(const Budget& budget);

}  // namespace spriss
