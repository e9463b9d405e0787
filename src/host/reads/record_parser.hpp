#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>

#include "host/reads/base_rules.hpp"
#include "host/reads/read_block.hpp"
#include "host/reads/reference.hpp"

namespace spriss {

enum class ReadFormat : std::uint8_t { fasta, fastq, bam };

// Given the memory that a header of alignments will take, it throws InputFault if that is too much.
using HeaderGate = std::function<void(std::uint64_t bytes)>;

struct ParseSettings {
    unsigned k = 0;
    // Records up to this many bases are kept whole, and longer ones refused. If 0, any length is taken, and
    // may be cut in pieces.
    std::size_t whole_record_limit = 0;
    bool keep_text = false;  // if a record is cut, only its first piece has the right header
    std::size_t chunk_bytes = 256 * kKiB;
    bool keep_alignments = false;  // with the text, each BAM record and the header
    std::shared_ptr<Reference> reference;
    bool keep_raw = false;  // with the text
    // These decide which warnings of content_signs.hpp apply.
    bool is_dataset = false;
    bool is_query = false;
    HeaderGate admit_header = [](std::uint64_t /*bytes*/) {};
    BaseRules rules;          // --min-quality needs whole records
    bool cuts_fasta = false;  // FASTA is cut into pieces, and `whole_record_limit` binds only other formats

    void check_length(std::uint64_t bases) const;
};

// Parses an input that is fed to it in chunks cut anywhere. Throws InputFault.
class RecordParser {
public:
    virtual ~RecordParser() = default;

    // Appends the records that end in `text`. Reads may point into it, and it needs kTextSlack.
    virtual void feed(std::string_view text, ReadBlock& block) = 0;
    // Appends a piece of an unfinished record, if that has grown long. Nothing may be appended after it.
    virtual void emit_piece(ReadBlock& /*block*/) {}
    virtual void end_input(ReadBlock& block) = 0;

    // Starts afresh, for a chunk from the middle of an input, and returns the offset from which to feed it.
    virtual std::optional<std::size_t> guess_start(std::string_view text) = 0;
    // `later` is a parser of the same class, which began at a guess exactly where this one has stopped, and
    // has filled `body`. If the guess was right, this parser finishes `seam`, takes over the state of
    // `later`, and returns true.
    virtual bool take_over(RecordParser& later, ReadBlock& seam, ReadBlock& body) = 0;

    // Records that have ended.
    [[nodiscard]] std::uint64_t records() const { return records_; }

protected:
    std::uint64_t records_ = 0;
};

}  // namespace spriss
