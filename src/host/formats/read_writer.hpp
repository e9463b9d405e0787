#pragma once

#include <string>

#include "host/bytes/file_name.hpp"
#include "host/reads/bam_layout.hpp"
#include "host/reads/read_block.hpp"
#include "host/reads/sam_text.hpp"
#include "spriss/output_file.hpp"

namespace spriss {

// Adds an input's header to those of the inputs before it. Throws InputFault if their records cannot share a
// file.
void merge_header(BamHeader& merged, const BamHeader& next);
// For records that no longer come in the order that the header states.
void mark_unsorted(BamHeader& header, bool only_if_by_position);

// Writes FASTA, FASTQ, SAM or BAM.
class ReadWriter {
public:
    // The header must outlive it. An unstated format is that of the first record's `raw`, else FASTQ.
    ReadWriter(OutputFile& file, FileFormat format, const BamHeader& header);

    // SAM and BAM need the record's `alignment`. Its `raw` is written as it is, if that has the format.
    // Throws InputFault.
    void write(const RecordText& record);

private:
    void write_text(const RecordText& record);

    OutputFile& file_;
    FileFormat format_;
    SamFormatter format_sam_;
    std::string text_;
};

}  // namespace spriss
