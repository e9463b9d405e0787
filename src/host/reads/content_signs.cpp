#include "host/reads/content_signs.hpp"

#include <algorithm>
#include <charconv>
#include <set>

#include "host/bytes/unwrap.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/reads/text_parser.hpp"

namespace spriss {
namespace {

constexpr std::size_t kLookBytes = 32 * kKiB;

constexpr const char* kDuplexParents =
    "it holds the parents of Dorado's duplex reads (dx:i:-1). If the duplex reads are among the inputs too, "
    "those molecules count three times. Leave the parents out then, with samtools view -e '[dx]!=-1'.";

// Empty if the text has no whole line left.
std::string_view take_line(std::string_view& text) {
    const std::size_t size = std::min(text.size(), text.find_first_of("\r\n"));
    const std::string_view line = size == text.size() ? "" : trim(text.substr(0, size));
    text.remove_prefix(std::min(text.size(), text.find_first_not_of("\r\n", size)));
    return line;
}

// The count, if the line is such a header as Jellyfish writes.
std::optional<std::uint64_t> count_in_header(std::string_view line) {
    std::uint64_t count = 0;
    const bool is_number =
        line.starts_with('>') && std::from_chars(line.begin() + 1, line.end(), count).ptr == line.end();
    return is_number && count > 0 ? std::optional(count) : std::nullopt;
}

std::string_view without_filler(std::string_view text) {
    return {std::ranges::find_if_not(text, is_filler), text.end()};
}

bool has_gaps(std::string_view text) {
    // The text may begin with a comment, or end inside the only line of a long sequence.
    for (; !text.empty(); text.remove_prefix(line_after(text, 0))) {
        const std::string_view line = trim(text.substr(0, span_of_line(text)));
        if (!line.starts_with('>') && !line.starts_with(';') && line.find('-') != std::string_view::npos)
            return true;
    }
    return false;
}

}  // namespace

// Jellyfish and BBTools write each k-mer once, with its count as the header. Reads may be numbered too, but
// their numbers seldom repeat, and mostly go up by one.
bool is_dump_of_counts(std::string_view text) {
    text = without_filler(text);
    std::set<std::string_view> kmers;
    std::set<std::uint64_t> counts;
    std::uint64_t last = 0;
    std::size_t steps_of_one = 0;
    while (true) {
        const std::string_view header = take_line(text);
        const std::string_view kmer = take_line(text);
        if (kmer.empty()) break;
        const std::uint64_t count = count_in_header(header).value_or(0);
        if (count == 0) return false;
        if (kmer.size() > detail::kMaxK || (!kmers.empty() && kmer.size() != kmers.begin()->size()) ||
            !std::ranges::all_of(kmer, is_base) || !kmers.insert(kmer).second)
            return false;
        counts.insert(count);
        if (std::exchange(last, count) + 1 == count) ++steps_of_one;
    }
    // The share of distinct numbers must be clearly below a half, because numbered, interleaved mates have
    // each number twice.
    return kmers.size() >= 8 && 5 * counts.size() < 2 * kmers.size() && 5 * steps_of_one < 2 * kmers.size();
}

bool has_numbers_for_headers(std::string_view text) {
    text = without_filler(text);
    return count_in_header(take_line(text)).has_value();
}

void check_for_gaps(const Input& input, ReadFormat format, std::string_view text) {
    if (format == ReadFormat::fasta && has_gaps(text.substr(0, kLookBytes))) {
        input.warn(
            "its sequences have gaps (-), as in an alignment, and no k-mer spans a gap. Take the gaps out "
            "first, as with seqkit seq -g.");
    }
}

void check_quality_code(const Input& input, std::string_view text) {
    std::string scores;
    text = without_filler(text.substr(0, kLookBytes));
    for (unsigned line = 0; !text.empty(); ++line) {
        const std::string_view letters = take_line(text);
        if (line % 4 == 3) scores += letters;
    }
    if (scores.empty()) return;
    // Phred+64 scores lie between '@' and 'j'. PacBio's Phred+33 scores can all be above '@' too, but they go
    // beyond 'j'.
    const auto [lowest, highest] = std::ranges::minmax(scores);
    if (lowest >= '@' && highest >= 'Z' && highest <= 'j')
        input.warn(
            "its qualities look like Phred+64, and are read as Phred+33. If they are, add 31 to "
            "--min-quality.");
}

void check_first_text(const Input& input, ReadFormat format, std::string_view text) {
    if (format == ReadFormat::bam) return;
    if (text.find("dx:i:-1") != std::string_view::npos) input.warn(kDuplexParents);
    if (format != ReadFormat::fasta) return;
    text = text.substr(0, kLookBytes);
    text = without_filler(text);
    if (is_dump_of_counts(text)) {
        input.warn(
            "it looks like a dump of k-mer counts, as from jellyfish dump, but it is read as sequences, so "
            "each k-mer counts once. Give the reads that were counted.");
    }
    check_for_gaps(input, format, text);
}

void check_block(const Input& input, const ReadBlock& block) {
    if (block.has_duplex_parent) input.warn(kDuplexParents);
    if (block.lacks_qualities)
        input.warn("it has reads with no qualities, and --min-quality leaves those as they are.");
}

}  // namespace spriss
