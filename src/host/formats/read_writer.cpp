#include "host/formats/read_writer.hpp"

#include <algorithm>
#include <set>
#include <span>

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"

namespace spriss {
namespace {

// A BAM header may list its sequences only in binary form. SAM needs @SQ lines, so they are then added.
std::string sam_header(const BamHeader& header) {
    std::string text;
    bool has_sequences = false;
    for (const std::string_view line : header.lines()) {
        text.append(line) += '\n';
        has_sequences = has_sequences || line.starts_with("@SQ");
    }
    if (has_sequences) return text;
    for (const auto& [name, length] : header.sequences)
        text += fmt::format("@SQ\tSN:{}\tLN:{}\n", name, length);
    return text;
}

std::string key_of(std::string_view line) {
    return std::string(line.substr(0, 3)).append(header_field(line, "ID"));
}

}  // namespace

void merge_header(BamHeader& merged, const BamHeader& next) {
    if (merged.sequences != next.sequences)
        throw InputFault("it was aligned to other sequences than the inputs before it");
    std::string text;
    std::set<std::string_view> seen;
    std::set<std::string> keys;
    for (const std::string_view line : merged.lines()) {
        text.append(line) += '\n';
        seen.insert(line);
        keys.insert(key_of(line));
    }
    for (const std::string_view line : next.lines()) {
        if (line.starts_with("@HD") || line.starts_with("@SQ") || seen.contains(line)) continue;
        const bool clashes = !line.starts_with("@CO") && keys.contains(key_of(line));
        if (clashes && line.starts_with("@RG"))
            throw InputFault(
                fmt::format("its read group '{}' differs from one of that name in an input before it",
                            header_field(line, "ID")));
        // IDs must be unique, so a @PG line whose ID is already taken is kept as a comment.
        text.append(clashes ? "@CO\t" : "").append(line) += '\n';
    }
    merged.text = text;
}

void mark_unsorted(BamHeader& header, bool only_if_by_position) {
    for (const std::string_view line : header.lines()) {
        const std::string_view order = header_field(line, "SO");
        if (!line.starts_with("@HD") ||
            (order != "coordinate" && (order != "queryname" || only_if_by_position)))
            continue;
        header.text.replace(static_cast<std::size_t>(order.data() - header.text.data()), order.size(),
                            "unsorted");
        return;
    }
}

ReadWriter::ReadWriter(OutputFile& file, FileFormat format, const BamHeader& header)
    : file_(file), format_(format) {
    if (format == FileFormat::sam) {
        format_sam_ = make_sam_formatter(header);
        file.write(sam_header(header));
    }
    if (format == FileFormat::bam) file.write(header.bytes());
}

void ReadWriter::write(const RecordText& record) {
    if (format_ == FileFormat::bam) return file_.write(record.alignment);
    if (format_ == FileFormat::sam) {
        format_sam_(record.alignment, text_);
        return file_.write(text_ += '\n');
    }
    const bool is_fasta = record.raw.starts_with('>');
    if (format_ == FileFormat::unstated) format_ = is_fasta ? FileFormat::fasta : FileFormat::fastq;
    if (is_fasta && format_ == FileFormat::fastq)
        throw InputFault(
            fmt::format("FASTA has no qualities to write to {}. End that name in .fasta", file_.path()));
    if (!record.raw.empty() && is_fasta == (format_ == FileFormat::fasta)) return file_.write(record.raw);
    write_text(record);
}

// In capitals and with T for U, since other counters break k-mers at U.
void ReadWriter::write_text(const RecordText& record) {
    const bool fastq = format_ == FileFormat::fastq;
    text_.assign(fastq ? "@" : ">").append(trim(record.header)) += '\n';
    const std::size_t start = text_.size();
    text_ += record.sequence;
    for (char& letter : std::span(text_).subspan(start)) {
        const char capital = letter >= 'a' ? static_cast<char>(letter - ('a' - 'A')) : letter;
        letter = capital == 'U' ? 'T' : capital;
    }
    if (fastq) text_.append("\n+\n").append(record.quality);
    file_.write(text_ += '\n');
}

}  // namespace spriss
