#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "host/reads/read_block.hpp"
#include "host/system/memory.hpp"

namespace spriss {

enum class ReadFormat : std::uint8_t { fasta, fastq };

struct ParseSettings {
    unsigned k = 0;
    // Records up to this many bases are kept whole, and longer ones refused. If 0, any length is cut in
    // pieces.
    std::size_t whole_record_limit = 0;
    bool keep_text = false;  // needs whole records
    std::size_t chunk_bytes = 256 * kKiB;
};

// Bytes that mean nothing at the start of a line: blanks, a byte-order mark, and DOS's end of file.
constexpr bool is_filler(char c) {
    return std::string_view(" \t\r\n\xef\xbb\xbf\x1a").find(c) != std::string_view::npos;
}

// The offset of a line that looks like the start of a record. In FASTQ a quality line can deceive it.
std::optional<std::size_t> guess_record_start(std::string_view text, ReadFormat format);

// Parses FASTA or FASTQ that is fed to it in chunks cut anywhere. Throws InputFault.
class ReadParser {
public:
    ReadParser(ReadFormat format, const ParseSettings& settings) : format_(format), settings_(settings) {}

    // Appends the records that end in `text`. Reads may point into it, and it needs kTextSlack.
    void feed(std::string_view text, ReadBlock& block);
    // Appends a piece of an unfinished record, if that has grown long. Nothing may be appended after it.
    void emit_piece(ReadBlock& block);
    // If a title that came next would start a record, ends the current one and returns true.
    bool end_before_title(ReadBlock& block);
    void end_input(ReadBlock& block);

    // Takes over from a parser that began where this one stopped.
    void continue_from(ReadParser&& later);

    // Records that have ended.
    [[nodiscard]] std::uint64_t records() const { return records_; }

private:
    enum class Part : std::uint8_t { between_records, title, sequence, separator, quality };

    void begin_line(char first, ReadBlock& block);
    void take_title(std::string_view text);
    void take_sequence(std::string_view text);
    void take_quality(std::string_view text);
    void end_line(ReadBlock& block);
    void emit_sequence(ReadBlock& block);
    void end_record(ReadBlock& block);

    ReadFormat format_;
    ParseSettings settings_;
    std::uint64_t records_ = 0;

    Part part_ = Part::between_records;
    bool at_line_start_ = true;
    bool in_comment_ = false;
    bool after_blank_ = false;
    std::size_t title_bytes_ = 0;
    std::uint64_t bases_ = 0;
    std::uint64_t kmers_ = 0;
    std::uint64_t qualities_ = 0;
    // Qualities before the current line, if that begins with '@' and so may be the next title.
    std::optional<std::uint64_t> qualities_before_title_;
    std::string title_;
    std::string sequence_;
    std::string quality_;
};

}  // namespace spriss
