#include "host/formats/kmer_table.hpp"

#include <algorithm>
#include <limits>
#include <ranges>

#include <fmt/format.h>

#include "host/formats/cells.hpp"
#include "host/formats/table.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {
namespace {

// True for a number, and also for a malformed count such as 1,234 or -1.
bool is_like_number(std::string_view text) {
    return real_in(text) ||
           (!text.empty() && text.find_first_not_of("0123456789.,' ") == std::string_view::npos);
}

// True for a k-mer, even one with a few wrong letters: that must be refused, and not skipped as a heading.
bool is_like_kmer(std::string_view text) {
    const auto bases = static_cast<std::size_t>(std::ranges::count_if(text, is_base));
    const auto unknown =
        static_cast<std::size_t>(std::ranges::count_if(text, [](char c) { return c == 'N' || c == 'n'; }));
    return !text.empty() &&
           (bases == text.size() || (text.size() > 3 && 5 * (bases + unknown) >= 4 * text.size()));
}

// pandas numbers the columns that have no names.
bool are_column_numbers(std::span<const std::string_view> cells) {
    if (cells[0].empty()) cells = cells.subspan(1);
    return std::ranges::equal(cells, std::views::iota(std::size_t{0}, cells.size()), {}, whole_in);
}

// The first of the names that any cell has.
std::optional<std::size_t> column_named(std::span<const std::string_view> cells,
                                        std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names) {
        const auto found = std::ranges::find(cells, name, column_key);
        if (found != cells.end()) return static_cast<std::size_t>(found - cells.begin());
    }
    return std::nullopt;
}

}  // namespace

KmerTable::KmerTable(Stream& stream, Demand demand) : lines_(stream), demand_(std::move(demand)) {
    has_waiting_row_ = read_row();  // NOLINT(*-prefer-member-initializer): it uses the other members
    if (!has_waiting_row_ && !unknown_header_.empty())
        throw InputFault(fmt::format("'{}' is not a k-mer, and no k-mer follows it. {}",
                                     unknown_header_.substr(0, 80), demand_.advice));
}

std::optional<Counted> KmerTable::next() {
    if (!std::exchange(has_waiting_row_, false) && !read_row()) return std::nullopt;
    return Counted{kmer_, count_};
}

std::optional<double> KmerTable::frequency() const {
    if (!columns_.frequency) return std::nullopt;
    return real_in(cell(columns_.frequency)).value_or(std::numeric_limits<double>::quiet_NaN());
}

std::optional<std::uint64_t> KmerTable::sample_count() const { return whole_in(cell(columns_.sample_count)); }

std::string_view KmerTable::cell(std::optional<std::size_t> column) const {
    return column && *column < cells_.size() ? cells_[*column] : "";
}

// Passes over blank lines, comments and FASTA's headers.
bool KmerTable::read_cells() {
    while (const std::optional<std::string_view> line = lines_.next()) {
        separator_ = separator_in(*line);
        split_cells(*line, separator_, cells_);
        const auto filled = std::ranges::find_if_not(cells_, &std::string_view::empty);
        if (filled == cells_.end()) continue;
        if (filled->starts_with('#')) {
            // A header may be written as a comment. Comments separated by blanks do not count, since any
            // sentence with the word "k-mer" would pass for a header.
            if (rows_ == 0 && separator_ != ' ' && column_named(cells_, {"kmer"})) take_header();
            continue;
        }
        if (!filled->starts_with('>')) return true;
        if (demand_.counts != Counts::ignored) take_fasta_header(unquote(trim(*line)).substr(1));
    }
    if (fasta_headers_ > rows_) throw InputFault("it is truncated: its last count has no k-mer");
    constexpr std::uint64_t kTooManyForChance = 8;
    if (steps_of_one_ >= kTooManyForChance && steps_of_one_ + 1 == rows_)
        throw InputFault("its headers count up by one, so it holds numbered sequences and not counts. " +
                         demand_.advice);
    return false;
}

void KmerTable::take_fasta_header(std::string_view text) {
    const std::optional<std::uint64_t> count = whole_in(trim(text));
    if (!count || fasta_headers_++ != rows_)
        throw InputFault(
            fmt::format("line {} is not a count that a k-mer follows. {}", lines_.number(), demand_.advice));
    if (fasta_count_ && *fasta_count_ + 1 == *count) ++steps_of_one_;
    fasta_count_ = count;
}

// A header may come again, where tables were joined. Only the first line can be one whose names we do not
// know.
bool KmerTable::take_header() {
    const Columns named{column_named(cells_, {"kmer", "kmers", "sequence", "seq", "mer"}),
                        column_named(cells_, {"count", "counts", "kmercount", "abundance", "occurrences",
                                              "multiplicity", "n"}),
                        column_named(cells_, {"frequency"}), column_named(cells_, {"samplecount"})};
    if (!named.kmer && !named.count) return take_unknown_header();
    // A data row may hold one of those names too. It is told from a header by also holding a k-mer.
    constexpr std::size_t kLongestName = 8;
    const auto is_data = [&](std::string_view text) {
        return text.size() > kLongestName ? is_like_kmer(text)
                                          : text.size() == demand_.k && std::ranges::all_of(text, is_base);
    };
    if (std::ranges::any_of(cells_, is_data)) return false;
    columns_ = named;
    headings_ = cells_.size();
    names_kmers_ = named.kmer.has_value();
    knows_columns_ = false;
    unknown_header_.clear();
    return true;
}

bool KmerTable::take_unknown_header() {
    if (rows_ > 0 || fasta_count_ || headings_ > 0 || !unknown_header_.empty()) return false;
    if (std::ranges::any_of(cells_, is_like_kmer) ||
        (std::ranges::any_of(cells_, is_like_number) && !are_column_numbers(cells_)))
        return false;
    unknown_header_ = *std::ranges::find_if_not(cells_, &std::string_view::empty);
    return true;
}

// Works out the columns from the first row after a header, or from the first row of a table without one.
void KmerTable::find_columns() {
    knows_columns_ = true;
    const auto likeliest = std::ranges::max_element(cells_, {}, [&](std::string_view text) {
        return !is_like_kmer(text) ? 0 : text.size() == demand_.k ? ~std::size_t{0} : text.size();
    });
    const auto kmer = static_cast<std::size_t>(likeliest - cells_.begin());
    // R gives no heading to a first column of row names.
    if (cells_.size() == headings_ + 1 && (!columns_.kmer || *columns_.kmer + 1 == kmer)) {
        for (std::optional<std::size_t>* column :
             {&columns_.kmer, &columns_.count, &columns_.frequency, &columns_.sample_count}) {
            if (*column) ++**column;
        }
    }
    const std::size_t next = columns_.kmer.emplace(columns_.kmer.value_or(kmer)) + 1;
    if (demand_.counts == Counts::ignored || fasta_count_) {
        columns_ = {.kmer = columns_.kmer};
    } else if (headings_ == 0) {
        guess_counts(next);
    } else if (!columns_.count) {
        guess_counts_under_header(next);
    }
    if (!has_counts() &&
        std::ranges::any_of(cells_, [](std::string_view text) { return whole_in(text).has_value(); }))
        doubt_ =
            "its numbers are not taken for counts. If a column has the counts, name it count in a header.";
}

// `next` is the column after the k-mer.
void KmerTable::guess_counts(std::size_t next) {
    if (!is_like_number(cell(next))) return;
    columns_.count = next;
    const bool has_frequency = real_in(cell(next + 1)) && !whole_in(cell(next + 1));
    if (has_frequency && whole_in(cell(next + 2))) {
        // Our own table, with its header cut off.
        columns_.frequency = next + 1;
        columns_.sample_count = next + 2;
    } else if (has_frequency && separator_ == ' ') {
        doubt_ =
            "its second column is taken for the counts. If it was written with --format spriss, those are "
            "counts in the sample.";
    } else if (whole_in(cell(next + 1))) {
        doubt_ =
            "the first number after each k-mer is taken for its count. If another is meant, name it count in "
            "a header.";
    }
}

void KmerTable::guess_counts_under_header(std::size_t next) {
    if (cells_.size() != next + 1 || !whole_in(cell(next))) return;
    columns_.count = next;
    columns_.frequency.reset();
    doubt_ = "no column is named count, so the one after the k-mers is taken for the counts.";
}

bool KmerTable::read_row() {
    while (read_cells()) {
        // Looking for a header takes time, so a row that is like the last is not looked at.
        const bool is_plain_row = knows_columns_ && cell(columns_.kmer).size() == demand_.k &&
                                  std::ranges::all_of(cell(columns_.kmer), is_base);
        if (!is_plain_row && take_header()) continue;
        // With no header, or with k-mers first, empty cells are only padding.
        if (headings_ == 0 || (columns_.kmer == 0U && cells_[0].empty())) std::erase(cells_, "");
        if (!knows_columns_) find_columns();
        take_kmer(cell(columns_.kmer));
        take_count();
        ++rows_;
        return true;
    }
    return false;
}

void KmerTable::take_kmer(std::string_view text) {
    const std::optional<OwnedKmer> kmer = try_parse_kmer(text);
    if (!kmer || text.size() != demand_.k.value_or(text.size())) fail_at_kmer(text);
    if (!demand_.k) demand_.asker = fmt::format("line {}", lines_.number());
    demand_.k = static_cast<unsigned>(text.size());
    kmer_ = *kmer;
    // If the line that was skipped as an unknown header is long, and has exactly k letters, it is more likely
    // a k-mer with wrong letters.
    constexpr std::size_t kLongestHeading = 10;
    if (unknown_header_.size() == text.size() && text.size() > kLongestHeading)
        throw InputFault(
            fmt::format("its first line, '{}', is not a k-mer. {}", unknown_header_, demand_.advice));
}

void KmerTable::take_count() {
    if (fasta_count_) {
        if (fasta_headers_ != rows_ + 1)
            throw InputFault(
                fmt::format("line {} has no count before it. {}", lines_.number(), demand_.advice));
        count_ = *fasta_count_;
    } else if (columns_.count || demand_.counts == Counts::required) {
        count_ = count_in(cell(columns_.count));
    } else if (demand_.counts == Counts::optional && headings_ == 0 && cells_.size() == 2 &&
               whole_in(cells_[1])) {
        throw InputFault(fmt::format("line {} has a count, but the first k-mer has none", lines_.number()));
    } else {
        count_ = 1;
    }
}

std::uint64_t KmerTable::count_in(std::string_view text) const {
    if (const std::optional<std::uint64_t> count = count_in_cell(text, separator_)) return *count;
    throw InputFault(fmt::format("line {}: the count is missing, or is not a whole number", lines_.number()));
}

void KmerTable::fail_at_kmer(std::string_view text) const {
    const bool is_text = std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
    const std::string shown = is_text ? fmt::format("'{}'", text.substr(0, 80)) : "it";
    if (!demand_.k)
        throw InputFault(
            fmt::format("line {}: {} is not a k-mer. {}", lines_.number(), shown, demand_.advice));
    throw InputFault(fmt::format("line {}: {} is not a k-mer of {} bases, and {} has k = {}. {}",
                                 lines_.number(), shown, *demand_.k, demand_.asker, *demand_.k,
                                 demand_.advice));
}

}  // namespace spriss
