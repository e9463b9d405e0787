// Where `sample` and `filter` write reads.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "host/bytes/output_file.hpp"
#include "host/formats/read_writer.hpp"
#include "host/reads/scan.hpp"

namespace spriss {

// Copies each pipe to the temporary folder.
void spool_pipes(std::vector<Input>& inputs, const Workspace& workspace);

class ReadOutputs {
public:
    // Takes one file, or for pairs two. SAM and BAM need the inputs' headers first, so pipes are then
    // spooled, and `settings` is made to keep alignments.
    ReadOutputs(std::span<OutputFile> files, std::vector<Input>& inputs, ScanSettings& settings,
                const Workspace& workspace);

    // Call it before `write`. If it is not known whether all inputs have qualities, the first record decides.
    void begin(std::optional<bool> all_fastq);
    // A read, or a pair.
    void write(const ReadBlock& block, std::size_t index);

    [[nodiscard]] bool writes_alignments() const { return writes_alignments_; }

private:
    std::span<OutputFile> files_;
    const std::vector<Input>& inputs_;
    std::size_t mates_;
    bool writes_alignments_ = false;
    BamHeader header_;
    std::deque<ParallelCompression> compressions_;
    std::deque<ReadWriter> writers_;
};

}  // namespace spriss
