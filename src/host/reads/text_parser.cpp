#include "host/reads/text_parser.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "host/bytes/byte_source.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss {
namespace {

constexpr std::string_view kRepair = "Repair or remove the record, or fetch the file again";

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }

std::string describe(char c) {
    if (is_blank(c)) return c == ' ' ? "a space" : "a tab";
    const auto code = static_cast<unsigned char>(c);
    if (code < 32 || code == 127) return fmt::format("control character {}", code);
    return code > 127 ? fmt::format("byte {}", code) : fmt::format("'{}'", c);
}

[[noreturn]] void fail(std::string_view cause) { throw InputFault(fmt::format("{}. {}", cause, kRepair)); }

// Whether this byte suggests that another file begins here. It may start a header, gzip or a byte-order mark,
// or be the \1 of "BAM\1", whose letters pass for bases.
constexpr bool begins_a_file(char c) {
    return std::string_view(">@\x1f\xef\x01").find(c) != std::string_view::npos;
}

[[noreturn]] void fail_at(char c, const std::string& cause) {
    if (begins_a_file(c)) throw_joined(cause);
    fail(cause);
}

constexpr std::size_t kMagicBytes = 4;

[[noreturn]] void fail_at_stray(std::string_view line) {
    const std::string cause = fmt::format("a record must begin with '@', not {}", describe(line[0]));
    if (line == kBamMagic || line == "CRAM") throw_joined(cause);
    fail_at(line[0], cause);
}

[[noreturn]] void fail_in_sequence(char c) {
    if (std::string_view("EFIJLOPQZefijlopqz").find(c) != std::string_view::npos) {
        throw InputFault(
            fmt::format("the sequence holds '{}', so it looks like protein. Give DNA or RNA", c));
    }
    if (c >= '0' && c <= '9') {
        throw InputFault(fmt::format(
            "the sequence holds the digit {}. Convert colour-space reads or numbered lines to plain bases",
            c));
    }
    fail_at(c, fmt::format("the sequence holds {}", describe(c)));
}

[[noreturn]] void fail_quality_length(std::uint64_t qualities, std::uint64_t bases) {
    fail(fmt::format("the quality has {} characters, but the sequence has {}", qualities, bases));
}

// Whether lines of sequence start at `at`, and end at a '+' line.
bool sequence_then_separator(std::string_view text, std::size_t at) {
    while (at < text.size() && text[at] != '+') {
        const std::size_t stop = at + span_of_sequence(text.substr(at));
        if (stop == at || stop == text.size() || !(is_line_end(text[stop]) || is_blank(text[stop])))
            return false;
        at = line_after(text, stop);
    }
    return at < text.size();
}

// The offset of a line that looks like the start of a record. In FASTQ a quality line can deceive it.
std::optional<std::size_t> guess_record_start(std::string_view text, ReadFormat format) {
    for (std::size_t at = line_after(text, 0); at < text.size();) {
        const std::size_t next = line_after(text, at);
        if (format == ReadFormat::fasta ? text[at] == '>'
                                        : text[at] == '@' && sequence_then_separator(text, next)) {
            return at;
        }
        at = next;
    }
    return std::nullopt;
}

}  // namespace

std::size_t line_after(std::string_view text, std::size_t at) {
    at += span_of_line(text.substr(at));
    while (at < text.size() && is_line_end(text[at])) ++at;
    return at;
}

std::optional<std::size_t> TextParser::guess_start(std::string_view text) {
    // The state is copied and not moved, here and in `take_over`, so that each parser keeps its allocated
    // buffers.
    const TextParser fresh(format_, settings_);
    *this = fresh;
    // Only FASTA that may be cut into pieces can be entered inside a sequence. Homopolymer compression rules
    // that out too, because the parser could not tell whether its first base continues a homopolymer.
    if (format_ != ReadFormat::fasta || settings_.whole_record_limit != 0 ||
        settings_.rules.compress_homopolymers)
        return guess_record_start(text, format_);
    // The text before the guessed start is parsed serially, so only the chunk's beginning is searched for a
    // header. If there is none, the parser starts inside the sequence.
    const std::string_view near = text.substr(0, settings_.chunk_bytes / 64 + 8);
    if (const std::optional<std::size_t> header = guess_record_start(near, format_)) return header;
    part_ = Part::sequence;
    const std::size_t line_end = span_of_line(near);
    at_line_start_ = line_end < near.size();
    start_ = at_line_start_ ? Start::line : Start::inside_line;
    return at_line_start_ ? line_end + 1 : 0;
}

void TextParser::feed(std::string_view text, ReadBlock& block) {
    while (!text.empty()) {
        if (at_line_start_) {
            if (part_ == Part::between_records && format_ == ReadFormat::fastq) {
                const std::size_t before = block.reads.size();
                text.remove_prefix(take_plain_fastq(text, settings_, block));
                records_ += block.reads.size() - before;
                if (text.empty()) return;
            }
            if (is_filler(text[0])) {
                if (is_blank(text[0]) || is_line_end(text[0])) keep_raw(text.substr(0, 1));
                text.remove_prefix(1);
                continue;
            }
            begin_line(text[0], block);
            if (part_ == Part::header) {
                keep_raw(text.substr(0, 1));
                text.remove_prefix(1);
            }
        }
        const std::string_view segment = text.substr(0, span_of_line(text));
        keep_raw(text.substr(0, segment.size() + 1));
        if (in_comment_ || part_ == Part::header || part_ == Part::separator) {
            take_header(segment);
        } else if (part_ == Part::sequence) {
            take_sequence(segment);
        } else if (part_ == Part::stray) {
            header_ += segment.substr(0, kMagicBytes - header_.size());
            if (header_.size() == kMagicBytes) fail_at_stray(header_);
        } else {
            take_quality(segment);
        }
        if (segment.size() == text.size()) return;
        text.remove_prefix(segment.size() + 1);
        end_line(block);
    }
}

void TextParser::begin_line(char first, ReadBlock& block) {
    at_line_start_ = false;
    blank_ = 0;
    header_bytes_ = 0;
    if (format_ == ReadFormat::fasta) {
        in_comment_ = first == ';';
        if (first == '>') {
            if (part_ == Part::sequence) end_record(block);
            part_ = Part::header;
        } else if (part_ == Part::between_records && !in_comment_) {
            fail(fmt::format("a record must begin with '>', not {}", describe(first)));
        }
    } else if (part_ == Part::between_records) {
        part_ = first == '@' ? Part::header : Part::stray;
    } else if (part_ == Part::sequence) {
        if (first == '@') fail("a second header comes before the '+' line");
        if (first == '+') part_ = Part::separator;
    } else {
        qualities_before_header_ = first == '@' ? std::optional(qualities_) : std::nullopt;
    }
}

void TextParser::keep_raw(std::string_view text) {
    if (!settings_.keep_raw || part_ == Part::between_records) return;
    raw_ += text;
    // Blank lines and comments could go on for ever.
    settings_.check_length((raw_.size() - std::min(raw_.size(), 2 * kUsualHeaderBytes)) / 4);
}

// Completes the record's raw text. Its last line end may be missing or half there, because a record is
// finished at the CR of a CRLF or at the end of the file. An empty quality line has not been read either.
std::string_view TextParser::finish_raw(ReadBlock& block) {
    if (!settings_.keep_raw) return {};
    const std::size_t first = raw_.find_first_of("\r\n");
    const std::string ending =
        first == std::string::npos ? "\n" : raw_.substr(first, raw_.compare(first, 2, "\r\n") == 0 ? 2 : 1);
    if (!is_line_end(raw_.back())) raw_ += ending;
    if (raw_.back() == '\r' && ending == "\r\n") raw_ += '\n';
    if (format_ == ReadFormat::fastq && bases_ == 0) raw_ += ending;
    return block.keep(raw_);
}

void TextParser::take_header(std::string_view text) {
    header_bytes_ += text.size();
    if (header_bytes_ > kMaxHeaderBytes)
        fail(fmt::format("the header is longer than {}", format_size(kMaxHeaderBytes)));
    if (!settings_.keep_text || part_ != Part::header) return;
    if (header_bytes_ > kUsualHeaderBytes + settings_.whole_record_limit) {
        throw InputFault(
            fmt::format("its header is longer than {}, the most that this task can hold. Raise --memory, or "
                        "lower --threads",
                        format_size(kUsualHeaderBytes + settings_.whole_record_limit)));
    }
    header_ += text;
}

void TextParser::take_sequence(std::string_view text) {
    while (!text.empty()) {
        const std::size_t letters = span_of_sequence(text);
        if (letters > 0 && blank_ != 0 && format_ == ReadFormat::fastq) fail("the sequence holds a blank");
        sequence_ += text.substr(0, letters);
        bases_ += letters;
        settings_.check_length(bases_);
        if (letters == text.size()) break;
        if (!is_blank(text[letters])) fail_in_sequence(text[letters]);
        blank_ = text[letters];
        text.remove_prefix(letters + 1);
    }
}

void TextParser::take_quality(std::string_view text) {
    const std::size_t length = blank_ != 0 ? 0 : span_of_quality(text);
    qualities_ += length;
    const std::string_view rest = text.substr(length);
    const bool only_blanks = std::ranges::all_of(rest, is_blank);
    if (qualities_before_header_ && qualities_ > 0 && (qualities_ > bases_ || !only_blanks)) {
        // Most likely the quality was too short, and this line is the next header.
        if (*qualities_before_header_ > 0) fail_quality_length(*qualities_before_header_, bases_);
    }
    if (const std::uint64_t before = qualities_ - length;
        before <= bases_ && bases_ - before < text.size() && blank_ == 0) {
        const std::size_t end = bases_ - before;
        if (end <= length && begins_a_file(text[end]) && (before > 0 || end > 0))
            throw_joined(fmt::format("the quality is longer than the sequence, and runs into {}",
                                     describe(text[end])));
    }
    if (!only_blanks) fail(fmt::format("the quality holds {}", describe(blank_ != 0 ? blank_ : rest[0])));
    if (blank_ == 0 && !rest.empty()) blank_ = rest[0];
    if ((settings_.keep_text || settings_.rules.min_quality != 0) && qualities_ <= bases_)
        quality_ += text.substr(0, length);
}

void TextParser::end_line(ReadBlock& block) {
    if (part_ == Part::stray) fail_at_stray(header_);
    at_line_start_ = true;
    if (part_ == Part::header) part_ = Part::sequence;
    if (part_ == Part::separator) part_ = Part::quality;
    if (part_ != Part::quality || qualities_ < bases_) return;
    if (qualities_ > bases_) fail_quality_length(qualities_, bases_);
    end_record(block);
}

void TextParser::emit_sequence(ReadBlock& block) {
    const std::string_view sequence = block.keep(sequence_);
    const Read read = settings_.rules.apply(sequence, quality_, settings_.k, block);
    block.reads.push_back(read);
    if (settings_.keep_text)
        block.texts.push_back({.header = block.keep(header_),
                               .sequence = sequence,
                               .quality = block.keep(quality_),
                               .raw = finish_raw(block)});
    kmers_ += read.kmers;
    block.statistics += {0, read.kmers, kmers_};
}

void TextParser::emit_piece(ReadBlock& block) {
    if (settings_.whole_record_limit != 0) return;
    const bool compresses = settings_.rules.compress_homopolymers;
    if (compresses) sequence_.resize(compress_homopolymers(sequence_));
    if (sequence_.size() < settings_.chunk_bytes / 2 + settings_.k) return;
    // The last homopolymer may go on in the next chunk, so it waits.
    const std::string waiting = sequence_.substr(sequence_.size() - (compresses ? 1 : 0));
    sequence_.resize(sequence_.size() - waiting.size());
    emit_sequence(block);
    sequence_.erase(0, sequence_.size() - (settings_.k - 1)) += waiting;
}

void TextParser::end_record(ReadBlock& block) {
    emit_sequence(block);
    ++block.statistics.reads;
    ++records_;
    part_ = Part::between_records;
    bases_ = kmers_ = qualities_ = 0;
    header_.clear();
    sequence_.clear();
    quality_.clear();
    raw_.clear();
}

bool TextParser::end_before_header(ReadBlock& block) {
    if (!at_line_start_) return false;
    if (format_ == ReadFormat::fasta && part_ == Part::sequence) end_record(block);
    return part_ == Part::between_records;
}

void TextParser::end_input(ReadBlock& block) {
    const Part cut_in = part_;
    if (!at_line_start_) end_line(block);
    if (end_before_header(block)) return;
    std::string where = cut_in == Part::header ? "inside its header" : "before its quality";
    if (cut_in == Part::quality)
        where = fmt::format("after {} of its {} quality characters", qualities_, bases_);
    throw InputFault(
        fmt::format("the file is truncated: the record ends {}. Download or copy it again", where));
}

// The k-mers that begin on this side of the seam end in the first k - 1 letters of the other.
bool TextParser::join_sequence(TextParser& later, ReadBlock& seam, ReadBlock& body) {
    const bool is_right = later.start_ == Start::line ? at_line_start_ : !at_line_start_ && !in_comment_;
    if (!is_right || part_ != Part::sequence || body.reads.empty()) return false;
    const Read& rest = body.reads[0];
    sequence_.append(rest.sequence, std::min(rest.length, settings_.k - 1));
    emit_sequence(seam);
    body.statistics += {0, 0, kmers_ + rest.kmers};
    if (later.records_ == 0) later.kmers_ += kmers_;
    return true;
}

bool TextParser::take_over(RecordParser& later, ReadBlock& seam, ReadBlock& body) {
    auto& same = static_cast<TextParser&>(later);
    if (!(same.start_ == Start::record ? end_before_header(seam) : join_sequence(same, seam, body)))
        return false;
    same.records_ += records_;
    *this = same;
    return true;
}

}  // namespace spriss
