// The records of one input, from chunks that are parsed in parallel and stitched together in order.
#pragma once

#include <memory>

#include "host/reads/open_reads.hpp"

namespace spriss {

struct ParsedChunk {
    Chunk chunk;
    ReadBlock seam;  // the record that began in an earlier chunk, or all of them if the guess was wrong
    ReadBlock body;  // the records from the guessed start on

    bool is_last = false;
    std::optional<std::size_t> guessed_start;
    std::unique_ptr<RecordParser> guess;
};

class RecordStream {
public:
    // The reader must outlive it. `first_unit` numbers the first record.
    RecordStream(InputReader& reader, const OpenSettings& open, const ParseSettings& parse,
                 std::uint64_t first_unit);

    // In order. False once the last chunk has been claimed.
    bool claim(ParsedChunk& item);
    // In parallel. It parses from a guess at where it is in a record, and keeps any fault to itself.
    void parse(ParsedChunk& item) const;
    // In order. It keeps the guess only if the text before it bears it out, so the result is that of one
    // parser reading the whole input. Faults are thrown here, with the file and the record, and the seam then
    // holds the records before it.
    void stitch(ParsedChunk& item);

    [[nodiscard]] bool has_qualities() const { return text_.format != ReadFormat::fasta; }
    [[nodiscard]] ReadFormat format() const { return text_.format; }
    // With `keep_alignments`, once a record has been stitched.
    [[nodiscard]] const BamHeader& header() const { return header_; }

private:
    void check_content(const ParsedChunk& item);
    void stitch_text(ParsedChunk& item);

    InputReader& reader_;
    ParseSettings settings_;
    std::uint64_t first_unit_;
    ReadText text_;
    BamHeader header_;
    std::unique_ptr<RecordParser> parser_;
    bool began_ = false;
    bool ended_ = false;
};

struct InputStart {
    ReadFormat format = ReadFormat::fastq;
    BamHeader header;
    std::optional<std::string> first_header;  // the header line of the first record, if there is one
    std::size_t bases = 0;                    // of that record
};

// For an input that can be read again. It needs a limit on whole records. `see` is given the blocks that were
// parsed on the way, with their texts.
InputStart read_start(const Input& input, const Interrupt& interrupt, std::uint64_t max_window,
                      ParseSettings parse, const std::function<void(const ReadBlock&)>& see = nullptr);

// The same, but a pipe or a file that cannot be read shows no record. The scan will say what is wrong with
// it.
InputStart peek_start(const std::string& path);

}  // namespace spriss
