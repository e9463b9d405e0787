// K-mers as text, one in each row: lists, our own tables, and the dumps of other counters.
//
// Cells are parted by tabs, semicolons, commas or blanks. A header may name the columns. Without one, the
// first row shows where the k-mer is, and a number after it is its count. Jellyfish's default of ">COUNT" and
// then "KMER" is also a row.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/bytes/unwrap.hpp"
#include "host/kmers/row_spool.hpp"

namespace spriss {

// Throws InputFault.
class KmerTable {
public:
    enum class Counts : std::uint8_t { ignored, optional, required };

    // What a caller demands of the rows. Messages say that `asker` has this k, and then give the advice.
    struct Demand {
        Counts counts = Counts::optional;
        std::optional<unsigned> k;
        std::string asker;
        std::string advice;
    };

    // It reads up to the first row.
    KmerTable(Stream& stream, Demand demand);

    // 0 if the table has no row and the caller demanded no k.
    [[nodiscard]] unsigned k() const { return demand_.k.value_or(0); }
    [[nodiscard]] bool has_counts() const { return columns_.count || fasta_count_; }
    [[nodiscard]] bool names_kmer_column() const { return names_kmers_; }
    // A sentence for a warning, if the column of counts had to be guessed and may be another.
    [[nodiscard]] std::string_view doubt() const { return doubt_; }

    // The row's k-mer lasts until the next call. Without counts, each is 1.
    std::optional<Counted> next();
    // These describe the row that `next` last returned, if the table has such columns, as ours do. A
    // frequency that is not a number gives NaN.
    [[nodiscard]] std::optional<double> frequency() const;
    [[nodiscard]] std::optional<std::uint64_t> sample_count() const;

private:
    struct Columns {
        std::optional<std::size_t> kmer;
        std::optional<std::size_t> count;
        std::optional<std::size_t> frequency;
        std::optional<std::size_t> sample_count;
    };

    bool read_cells();
    bool read_row();
    bool take_header();
    void take_fasta_header(std::string_view text);
    bool take_unknown_header();
    void find_columns();
    void guess_counts(std::size_t next);
    void guess_counts_under_header(std::size_t next);
    void take_kmer(std::string_view text);
    void take_count();
    [[nodiscard]] std::string_view cell(std::optional<std::size_t> column) const;
    [[nodiscard]] std::uint64_t count_in(std::string_view text) const;
    [[noreturn]] void fail_at_kmer(std::string_view text) const;

    LineReader lines_;
    Demand demand_;
    std::vector<std::string_view> cells_;  // of the last line read
    char separator_ = '\t';                // of that line
    Columns columns_;
    std::size_t headings_ = 0;  // 0 if there is no header
    std::string unknown_header_;
    bool names_kmers_ = false;
    bool knows_columns_ = false;
    std::string_view doubt_;
    bool has_waiting_row_ = false;

    OwnedKmer kmer_{1};
    std::uint64_t count_ = 1;
    std::uint64_t rows_ = 0;
    std::optional<std::uint64_t> fasta_count_;  // that of the last ">COUNT"
    std::uint64_t fasta_headers_ = 0;
    std::uint64_t steps_of_one_ = 0;  // how often such a count was the previous one plus 1
};

}  // namespace spriss
