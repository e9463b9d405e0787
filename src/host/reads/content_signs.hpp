// Warnings for input that parses correctly, but is probably not the plain reads that the user takes it for.
#pragma once

#include <string_view>

#include "host/bytes/input_file.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

// Warns the input if the text that it begins with is a dump of counts or an alignment with gaps, or marks a
// read as the parent of a duplex read.
void check_first_text(const Input& input, ReadFormat format, std::string_view text);

// For FASTQ whose qualities matter. Illumina wrote them as Phred+64 until 2011, which would pass for high
// scores.
void check_quality_code(const Input& input, std::string_view text);

// The part of `check_first_text` which also suits the sequences of a query.
void check_for_gaps(const Input& input, ReadFormat format, std::string_view text);

// Whether FASTA is the k-mers that Jellyfish dumps, and not reads.
bool is_dump_of_counts(std::string_view text);
// The part of that test which also suits a dump too small to be told from reads.
bool has_numbers_for_headers(std::string_view text);

// Warns the input of what its parser saw in its records.
void check_block(const Input& input, const ReadBlock& block);

}  // namespace spriss
