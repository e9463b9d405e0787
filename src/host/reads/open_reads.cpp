#include "host/reads/open_reads.hpp"

#include <algorithm>
#include <filesystem>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/decompress.hpp"
#include "host/bytes/encoding.hpp"
#include "host/bytes/file_name.hpp"
#include "host/bytes/inflate/gzip_chunks.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/reads/alignments.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/text_parser.hpp"

namespace spriss {
namespace {

using namespace std::string_view_literals;

// Enough for a tar header, or the fields of a SAM record that come before its CIGAR.
constexpr std::size_t kHeadBytes = 512;

std::string_view significant(std::string_view head) {
    return {std::ranges::find_if_not(head, is_filler), head.end()};
}

std::string_view first_line(std::string_view text) { return text.substr(0, text.find_first_of("\r\n")); }

bool is_tar(std::string_view head) {
    return head.size() > 262 && (head.substr(257, 6) == "ustar\0"sv || head.substr(257, 8) == "ustar  \0"sv);
}

bool is_sam(std::string_view head) {
    for (const std::string_view type : {"@SQ\t", "@PG\t", "@CO\t"}) {
        if (head.starts_with(type)) return true;
    }
    // These may also be the name of a read, so a tag must follow.
    if (head.starts_with("@HD\t") || head.starts_with("@RG\t")) return head.find(':') == 6;
    if (head.empty() || head[0] == '@' || head[0] == '>') return false;
    // With no header: FLAG, POS and MAPQ are numbers.
    std::string_view line = first_line(head);
    for (int field = 0; field < 5; ++field) {
        const std::size_t tab = line.find('\t');
        if (tab == std::string_view::npos || tab == 0) return false;
        if (field != 0 && field != 2 && line.find_first_not_of("0123456789") != tab) return false;
        line.remove_prefix(tab + 1);
    }
    return true;
}

bool is_cram(std::string_view head) { return head.starts_with("CRAM") && head.size() > 4 && head[4] < '\t'; }

bool needs_htslib(std::string_view head) { return is_cram(head) || is_sam(head); }

// Where BGZF may end without its end marker. FASTQ may end anywhere, because its parser notices a truncated
// record. In FASTA only a truncated line can be noticed. BAM is always written with the marker.
Unmarked unmarked_end(ReadFormat format) {
    if (format == ReadFormat::fastq) return Unmarked::anywhere;
    return format == ReadFormat::fasta ? Unmarked::after_a_line : Unmarked::nowhere;
}

bool looks_like_list(std::string_view text) {
    while (text.starts_with('#')) text = significant(text.substr(first_line(text).size()));
    const std::string_view line = trim(first_line(text));
    const FileKind kind = kind_of_name(line);
    std::error_code ignored;
    return is_reads(kind.format) || kind.compression || std::filesystem::exists(line, ignored);
}

std::string explain(std::string_view head, const Input& input) {
    if (is_tar(head)) return "it is a tar archive. Extract it, and give the read files in it";
    if (head.starts_with("PK\3\4") || head.starts_with("PK\5\6")) {
        return "it is a zip archive. Extract it, and give the read files in it";
    }
    if (head.starts_with("NCBI.sra") || head.starts_with("NCBInenc")) {
        return "it is an SRA archive. Convert it to FASTQ with fasterq-dump";
    }
    if (head.starts_with("KFF") && input.is_pipe()) {
        return "it is a saved KFF result, not reads. assemble, compare and diff take one from a file, but "
               "not from a pipe. Save it, and give its name";
    }
    if (head.starts_with("KFF"))
        return "it is a saved KFF result, not reads. Use query, combine, compare or diff on it, or give the "
               "file alone to assemble. To make one dataset of several saved results, join them with `spriss "
               "combine union`";
    if (head.starts_with("KMCP") || head.starts_with("KMCS"))
        return "it is part of a KMC database, not reads. Give NAME.kmc_pre by itself to query, combine, "
               "assemble, compare or diff";
    const std::string_view text = significant(head);
    if (text.starts_with('<'))
        return "it is an HTML or XML page, most likely from a failed download. Download it again";
    if (first_line(text).find("fastq_1") != std::string_view::npos && !looks_like_list(text)) {
        return "it looks like a sample sheet. Give it to compare or diff with --samples";
    }
    if (looks_like_list(text))
        return "it looks like a list of files. Put @ before its name to read the files in it";
    return "it is not FASTA, FASTQ, SAM, BAM or CRAM: it begins with neither '>' nor '@'. Check that it is "
           "the right file";
}

std::string raw_head(const Input& input) {
    std::string head(kHeadBytes, '\0');
    head.resize(input.open().read_at(0, head));
    return head;
}

// Files under /proc state a size of 0.
bool is_regular(const InputReader& reader) { return reader.size().value_or(0) > 0; }

std::unique_ptr<ChunkSource> gzip_chunks(std::unique_ptr<Stream> stream, InputReader& reader,
                                         const OpenSettings& settings) {
    const bool eager = settings.eager && !is_regular(reader);
    // A thread may have three chunks in flight, each with two stretches, and all must fit its scratch memory.
    const std::size_t max_text = std::min<std::uint64_t>(16 * settings.chunk_bytes, settings.scratch / 8);
    return inflate::gzip_chunks(
        is_regular(reader) ? inflate::file_tape(reader) : inflate::stream_tape(std::move(stream)),
        {max_text, eager ? 0 : settings.parallel_chunks, eager, settings.inflates_in_order});
}

}  // namespace

std::optional<ReadFormat> format_of(std::string_view head) {
    if (head.starts_with(kBamMagic)) return ReadFormat::bam;
    if (is_tar(head) || needs_htslib(head) || detect_utf16(head) != nullptr) return std::nullopt;
    const std::string_view text = significant(head);
    if (text.starts_with('@')) return ReadFormat::fastq;
    if (text.starts_with('>') || text.starts_with(';')) return ReadFormat::fasta;
    return std::nullopt;
}

bool begins_as_reads(std::string_view head) { return needs_htslib(head) || format_of(head); }

bool holds_reads(const Input& input) {
    InputReader reader(input, nullptr);
    try {
        const std::unique_ptr<Stream> text = unwrap(reader.stream());
        return begins_as_reads(text->peek(kHeadBytes));
    } catch (const InputFault&) {
        return true;  // so that the fault is reported
    }
}

bool opens_with_window(const Input& input, std::uint64_t max_window) {
    const std::optional<Compression> compression = detect_compression(raw_head(input));
    if (compression != Compression::xz && compression != Compression::zstd) return true;
    InputReader reader(input, nullptr);
    try {
        unwrap(reader.stream(), max_window)->peek(1);
        return true;
    } catch (const InputFault&) {
        return false;
    }
}

bool is_compressed(const Input& input) {
    const std::string head = raw_head(input);
    return detect_compression(head).has_value() || is_cram(head);
}

// NOLINTBEGIN(*.NewDeleteLeaks): the analyzer loses a unique_ptr that goes into an aggregate
ReadText open_reads(InputReader& reader, const OpenSettings& settings, const ParseSettings& parse) {
    std::unique_ptr<Stream> stream = reader.stream();
    unsigned layers = 0;
    do {
        if (const std::optional<ReadFormat> format = format_of(peek_bgzf(*stream))) {
            return {*format, bgzf_chunks(std::move(stream), settings.chunk_bytes, unmarked_end(*format))};
        }
        if (layers > 0) continue;
        if (const std::optional<ReadFormat> format = format_of(inflate::peek_gzip(*stream, kHeadBytes)))
            return {*format, gzip_chunks(std::move(stream), reader, settings), true};
    } while (unwrap_layer(stream, settings.max_window, layers));

    std::string_view head = stream->peek(kHeadBytes);
    if (significant(head).empty()) head = stream->peek(kUsualHeaderBytes);
    if (needs_htslib(head)) {
        // htslib would take a SAM file whose lines end in CR for one header line, and no reads.
        if (is_sam(head)) stream = stream_of(tidy_lines(std::move(stream)));
        return {ReadFormat::bam,
                stream_chunks(alignments_as_bam(std::move(stream), reader, parse, settings.threads),
                              settings.chunk_bytes, false)};
    }
    const std::optional<ReadFormat> format = significant(head).empty() ? ReadFormat::fastq : format_of(head);
    if (!format) throw InputFault(explain(head, reader.input()));
    if (layers == 0 && is_regular(reader)) return {*format, file_chunks(reader, settings.chunk_bytes)};
    // The next chunk is inflated by another thread, which may first have to wake. Large chunks make that
    // rare.
    const std::size_t factor = std::clamp<std::size_t>(settings.scratch / (8 * kMiB), 1, 16);
    const std::size_t chunk_bytes = settings.chunk_bytes * (layers > 0 && !settings.eager ? factor : 1);
    return {*format, stream_chunks(std::move(stream), chunk_bytes, settings.eager), layers > 0};
}
// NOLINTEND(*.NewDeleteLeaks)

}  // namespace spriss
