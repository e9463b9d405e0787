#include "host/results/load_text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "host/formats/kmer_table.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/reads/content_signs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/results/kff_metadata.hpp"

namespace spriss {
namespace {

constexpr std::size_t kTextLookBytes = 32 * kKiB;
constexpr const char* kNoResult = "it is not a KFF file, a KMC database or a table of k-mers";
constexpr const char* kTableAdvice =
    "A saved result is KFF, a KMC database, or text with one k-mer in each row";

// meryl takes the smaller strand by the order A, C, T, G.
bool is_canonical_for_meryl(KmerView kmer, unsigned k) {
    const auto recoded = [](OwnedKmer bases) {
        for (std::uint64_t& limb : std::span(bases.data(), bases.view().limbs().size()))
            limb ^= limb >> 1 & 0x5555555555555555;
        return bases;
    };
    return recoded(OwnedKmer(kmer)) <=
           recoded(kmer.apply([k](auto word) { return OwnedKmer::of(detail::reverse_complement(word, k)); }));
}

// What the rows show of how they were counted.
class Evidence {
public:
    void add(const Counted& row, const KmerTable& table) {
        ++rows;
        counts.add(row.count);
        least_count = std::min(least_count, row.count);
        is_canonical_ = is_canonical_ && is_canonical(row.kmer, table.k());
        has_homopolymer_ = has_homopolymer_ || has_homopolymer(row.kmer, table.k());
        is_meryls_ = is_meryls_ && is_canonical_for_meryl(row.kmer, table.k());
        if (const std::optional<double> frequency = table.frequency(); frequency && row.count == counts.top)
            positions_ = real(row.count) / *frequency;
        if (const std::uint64_t sampled = table.sample_count().value_or(0); sampled > 0) {
            is_from_sample_ = is_from_sample_ || sampled != row.count;
            least_scale_ = std::max(least_scale_, (real(row.count) - 1) / real(sampled));
            most_scale_ = std::min(most_scale_, (real(row.count) + 1) / real(sampled));
        }
    }

    [[nodiscard]] bool all_canonical() const { return is_canonical_; }
    [[nodiscard]] bool has_one_strand_by_rule() const { return is_canonical_ || is_meryls_; }

    [[nodiscard]] bool looks_compressed(unsigned k) const {
        constexpr std::uint64_t kTooManyForChance = 2000;  // pairs of neighbouring bases
        return !has_homopolymer_ && rows * (k - 1) >= kTooManyForChance;
    }

    // Tells estimates from verified counts. Estimates are all the sample's counts times one factor, rounded,
    // while no single factor fits verified counts.
    [[nodiscard]] Mode mode() const {
        if (!is_from_sample_) return Mode::exact;
        return least_scale_ <= most_scale_ ? Mode::sampled : Mode::verified;
    }

    // False if its frequencies show that the dataset is larger than the sum of these counts.
    [[nodiscard]] bool may_be_whole() const {
        constexpr double kRounding = 2e-6;  // of seven digits
        return mode() == Mode::exact &&
               (!positions_ || std::abs(*positions_ / real(counts.total) - 1) < kRounding);
    }

    std::uint64_t rows = 0;
    CountProfile counts;
    std::uint64_t least_count = ~std::uint64_t{0};

private:
    bool is_canonical_ = true;
    bool is_meryls_ = true;
    bool has_homopolymer_ = false;
    bool is_from_sample_ = false;
    std::optional<double> positions_;
    double least_scale_ = 0;
    double most_scale_ = std::numeric_limits<double>::infinity();
};

std::unique_ptr<RowSpool> canonical_rows(const RowSpool& rows, unsigned k, Workspace& workspace) {
    return sort_rows(workspace, {k, true}, rows.size(), [&](const RowSink& add) {
        for (RowSpool::Cursor cursor(rows); !cursor.done(); cursor.next()) add(cursor.row());
    });
}

// The table is taken as not canonical only if it has counts, and holds some k-mer as well as its reverse
// complement. Without such a pair, making the k-mers canonical changes no count.
void settle_strands(const Evidence& evidence, bool has_counts, const Input& input, ResultData& data) {
    if (evidence.all_canonical()) return;
    std::unique_ptr<RowSpool> canonical = canonical_rows(*data.rows, data.summary.k, *data.workspace);
    if (has_counts && canonical->size() < data.rows->size()) {
        data.summary.canonical = false;
        return;
    }
    data.rows = std::move(canonical);
    if (has_counts && !evidence.has_one_strand_by_rule()) {
        input.warn(
            "its k-mers are not all canonical, and each is taken to stand for both strands. To keep them as "
            "they are, "
            "convert it with spriss combine union --no-canonical.");
    }
}

// A list may name a k-mer several times.
void count_each_once(ResultData& data) {
    if (data.rows->size() == 0 || data.rows->most_count() == 1) return;
    auto once = std::make_unique<RowSpool>(data.workspace->pages, data.summary.k);
    RowSpool::Writer writer(*once);
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next())
        writer.add({cursor.row().kmer, 1});
    writer.flush();
    once->seal();
    data.rows = std::move(once);
}

void describe_text(const Evidence& evidence, bool has_counts, ResultData& data) {
    // Text has no fixed width for counts. But a highest count that exactly fills some bytes, such as 255,
    // suggests a cap just as strongly, so that width is assumed.
    const std::size_t width = fills_its_bytes(evidence.counts.top) ? bytes_of_count(evidence.counts.top) : 8;
    const FileHeader header{data.shape(), has_counts || evidence.rows == 0 ? width : 0,
                            evidence.rows > 0 ? evidence.least_count : 1};
    describe_foreign(header, evidence.counts, data.rows->size(), data);
    Provenance provenance = data.provenance;
    provenance.mode = evidence.mode();
    if (evidence.rows > 0 && !evidence.may_be_whole()) {
        provenance.has_frequencies = false;
        data.summary.dataset = {};
    }
    data.set_provenance(provenance);
    if (data.summary.dataset.kmers > 0)
        data.summary.notes.emplace_back(
            "Text does not say what was left out of it. It has k-mers that occur once, so it is taken to be "
            "whole.");
}

// Jellyfish's own file begins with the length of its header, in nine digits, and then that header.
void refuse_other_kinds(std::string_view head) {
    if (head.size() > 9 && head.find_first_not_of("0123456789") == 9 && head[9] == '{')
        throw InputFault("it is in Jellyfish's own format. Give the text that `jellyfish dump` makes of it");
    const bool is_binary = head.substr(0, kKiB).find('\0') != std::string_view::npos;
    if (is_binary || (begins_as_reads(head) && !has_numbers_for_headers(head)))
        throw InputFault(fmt::format("{}. Save a result with `spriss count -o NAME.kff`", kNoResult));
}

}  // namespace

std::optional<unsigned> peek_text(Stream& stream) {
    // Text with no counts whose entries are shorter than this is more likely a list of names than of k-mers.
    constexpr unsigned kLeastListedK = 5;
    const std::string_view head = stream.peek(kTextLookBytes).substr(0, kTextLookBytes);
    if (begins_as_reads(head) && !is_dump_of_counts(head)) return std::nullopt;
    try {
        const KmerTable table(stream, {});
        if (table.names_kmer_column() || table.has_counts() || table.k() >= kLeastListedK) return table.k();
    } catch (const InputFault&) {  // NOLINT(bugprone-empty-catch): the reader of reads will say what it is
    }
    return std::nullopt;
}

void read_text_result(Stream& stream, const Input& input, const TextHints& hints, ResultData& data) {
    constexpr std::uint64_t kAssumedTextBytes = 256 * kMiB;
    refuse_other_kinds(stream.peek(kTextLookBytes).substr(0, kTextLookBytes));
    KmerTable table(stream, {.advice = kTableAdvice});
    const unsigned k = table.k() != 0 ? table.k() : hints.k.value_or(0);
    if (k == 0) throw InputFault("it holds no k-mer, so its k is unknown");
    data.saved_as = "text";
    data.summary.k = k;
    data.summary.canonical = hints.canonical;

    Evidence evidence;
    const std::uint64_t expected_rows = input.size().value_or(kAssumedTextBytes) / (k / 2 + 2);
    data.rows = sort_rows(*data.workspace, {k, false}, expected_rows, [&](const RowSink& add) {
        while (const std::optional<Counted> row = table.next()) {
            if (row->count == 0) continue;
            evidence.add(*row, table);
            add(*row);
        }
    });
    const bool has_counts = table.has_counts();
    // These go to the summary and not to the input, since a caller that wants only the k-mers drops them.
    const auto warn_of_counts = [&](std::string_view flaw) {
        data.summary.warnings.push_back(fmt::format("{}: {}", input.name(), flaw));
    };
    if (has_counts && data.rows->size() < evidence.rows)
        warn_of_counts(fmt::format("{} of its rows repeat a k-mer, and their counts are added up.",
                                   evidence.rows - data.rows->size()));
    if (!table.doubt().empty()) warn_of_counts(table.doubt());
    if (!hints.compress_homopolymers && evidence.looks_compressed(k)) {
        input.warn(
            "none of its k-mers has a run of one base, as after --compress-homopolymers, which text does not "
            "record. "
            "They are taken as those of plain reads.");
    }
    if (hints.canonical) settle_strands(evidence, has_counts, input, data);
    if (!has_counts) count_each_once(data);
    describe_text(evidence, has_counts, data);
}

}  // namespace spriss
