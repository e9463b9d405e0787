#include "host/skim/record_starts.hpp"

#include "host/bytes/byte_source.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/reads/text_parser.hpp"

namespace spriss {
namespace {

std::optional<std::size_t> next_fasta_record(std::string_view text, std::size_t at) {
    while ((at = line_after(text, at)) < text.size()) {
        if (text[at] == '>') return at;
    }
    return std::nullopt;
}

// A quality line may begin with '@' too, but then the next one does. A header's next line never does, and it
// or the one after it begins with '+'.
std::optional<std::size_t> next_fastq_record(std::string_view text, std::size_t at) {
    for (int line = 0; line < 4; ++line) {
        at = line_after(text, at);
        if (at == text.size()) return std::nullopt;
        if (text[at] != '@') continue;
        const std::size_t second = line_after(text, at);
        if (second == text.size()) return std::nullopt;
        if (text[second] == '@') continue;
        if (text[second] == '+') return at;
        const std::size_t third = line_after(text, second);
        if (third == text.size()) return std::nullopt;
        if (text[third] == '+') return at;
    }
    throw InputFault("its records are not all of four lines");
}

// The start is a guess from a few plausible records. A wrong guess is caught later, because the sizes of the
// records between two starts must add up when they are parsed.
std::optional<std::size_t> next_bam_record(std::string_view text, std::size_t at, bool ended) {
    while (++at < text.size()) {
        const std::optional<unsigned> seen = ordinary_bam_records(text.substr(at));
        if (seen >= (ended ? 1 : kConvincingBamRecords)) return at;
        if (seen && !ended) break;
    }
    return std::nullopt;
}

}  // namespace

std::optional<std::size_t> next_record(ReadFormat format, std::string_view text, std::size_t from,
                                       bool ended) {
    std::optional<std::size_t> start;
    if (format == ReadFormat::fasta) start = next_fasta_record(text, from);
    if (format == ReadFormat::fastq) start = next_fastq_record(text, from);
    if (format == ReadFormat::bam) start = next_bam_record(text, from, ended);
    return ended ? start.value_or(text.size()) : start;
}

}  // namespace spriss
