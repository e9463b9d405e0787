#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "host/reads/record_parser.hpp"

namespace spriss {

// Bytes that mean nothing at the start of a line: blanks, a byte-order mark, and DOS's end of file.
constexpr bool is_filler(char c) {
    return std::string_view(" \t\r\n\xef\xbb\xbf\x1a").find(c) != std::string_view::npos;
}

// Where the next line that is not empty begins, or the end of the text.
std::size_t line_after(std::string_view text, std::size_t at);

// FASTA or FASTQ.
class TextParser final : public RecordParser {
public:
    TextParser(ReadFormat format, const ParseSettings& settings) : format_(format), settings_(settings) {
        if (format == ReadFormat::fasta && settings.cuts_fasta) settings_.whole_record_limit = 0;
    }

    void feed(std::string_view text, ReadBlock& block) override;
    void emit_piece(ReadBlock& block) override;
    void end_input(ReadBlock& block) override;
    std::optional<std::size_t> guess_start(std::string_view text) override;
    bool take_over(RecordParser& later, ReadBlock& seam, ReadBlock& body) override;

private:
    // A `stray` line is one that stands where a header should. Its first bytes are collected to choose the
    // error message.
    enum class Part : std::uint8_t { between_records, header, sequence, separator, quality, stray };
    // Where the parser assumed that it began: before a header, or in a FASTA sequence, either at the start of
    // a line or inside one.
    enum class Start : std::uint8_t { record, line, inside_line };

    void begin_line(char first, ReadBlock& block);
    void keep_raw(std::string_view text);
    std::string_view finish_raw(ReadBlock& block);
    void take_header(std::string_view text);
    void take_sequence(std::string_view text);
    void take_quality(std::string_view text);
    void end_line(ReadBlock& block);
    void emit_sequence(ReadBlock& block);
    void end_record(ReadBlock& block);
    // If a header that came next would start a record, ends the current one and returns true.
    bool end_before_header(ReadBlock& block);
    bool join_sequence(TextParser& later, ReadBlock& seam, ReadBlock& body);

    ReadFormat format_;
    ParseSettings settings_;
    Start start_ = Start::record;

    Part part_ = Part::between_records;
    bool at_line_start_ = true;
    bool in_comment_ = false;
    char blank_ = 0;  // the blank or tab met in this line after its start, or 0
    std::size_t header_bytes_ = 0;
    std::uint64_t bases_ = 0;
    std::uint64_t kmers_ = 0;
    std::uint64_t qualities_ = 0;
    // The number of qualities before the current line, if that begins with '@' and so may be the next header.
    std::optional<std::uint64_t> qualities_before_header_;
    std::string header_;
    std::string sequence_;
    std::string quality_;
    std::string raw_;
};

}  // namespace spriss
