#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "spriss/kmer.hpp"
#include "spriss/options.hpp"
#include "spriss/output_file.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// One k-mer of a result, with its count. It can hold a k of up to 64.
struct Row {
    Kmer kmer;
    /// The count in the whole dataset. In sampled mode it is an estimate, rounded to a whole number.
    std::uint64_t count = 0;
    /// The frequency in the whole dataset. It is NaN if the size of the dataset is unknown.
    double frequency = 0;
    /// The count in the sample. It equals `count` in exact mode, and in a verified result read from a file.
    std::uint64_t sample_count = 0;
};

/// A row whose k-mer is a string, so that it can hold any k up to 256. The fields are those of `Row`.
struct TextRow {
    std::string kmer;
    std::uint64_t count = 0;
    double frequency = 0;
    std::uint64_t sample_count = 0;
};

/// The caller's arrays that `Result::copy_rows` fills, one for each field of `Row`. Leave a span empty to
/// skip that field.
struct Columns {
    /// Each k-mer takes (k + 31) / 32 elements, the most significant first. Together they form one number,
    /// which is encoded as in `Kmer`.
    std::span<std::uint64_t> kmers;
    std::span<std::uint64_t> counts;
    std::span<double> frequencies;
    std::span<std::uint64_t> sample_counts;
};

struct ResultData;

/// A table of k-mers and their counts, in ascending order of k-mer, as `count`, `combine`, `estimate` and
/// `read_result` return it.
///
/// The rows cannot be changed. They are held in memory or in a private temporary file, and copies of a
/// `Result` share them. A result keeps the thread limit and the `cancel` flag of the `Resources` that made
/// it, so a later call on it can throw `Cancelled`.
class Result {
public:
    /// For the library's own use.
    explicit Result(std::shared_ptr<const ResultData> data) : data_(std::move(data)) {}

    /// Returns how the result was made. `Summary::reported` is the number of rows.
    [[nodiscard]] const Summary& summary() const;

    /// Calls `visit` with each row, in ascending order of k-mer. Throws `UsageError` if k is above 64.
    void for_each(const std::function<void(const Row&)>& visit) const;

    /// Returns the row of `kmer`, or `std::nullopt` if it has none. If the result is canonical, `kmer` may be
    /// in either orientation, and the row holds the canonical one. Throws `UsageError` if k is above 64.
    [[nodiscard]] std::optional<Row> find(Kmer kmer) const;

    /// Works like `for_each`, at any k.
    void for_each_text(const std::function<void(const TextRow&)>& visit) const;

    /// Works like `find`, at any k. Throws `UsageError` unless `kmer` is exactly k letters of A, C, G, T and
    /// U, in either case.
    [[nodiscard]] std::optional<TextRow> find_text(std::string_view kmer) const;

    /// Copies all rows, in order, into the arrays of `columns`. It works at any k. Throws `UsageError` unless
    /// each span is empty or has room for exactly `summary().reported` rows.
    void copy_rows(const Columns& columns) const;

    /// Looks up many k-mers in parallel, as `find` does but at any k. `kmers` is laid out as `Columns::kmers`
    /// is. `counts[i]` receives the count of k-mer i, or 0 if it has no row. Throws `UsageError` unless there
    /// is exactly one k-mer for each count, and no k-mer has bits set beyond its k bases.
    void find_counts(std::span<const std::uint64_t> kmers, std::span<std::uint64_t> counts) const;

    /// Works like `find_counts`, with `kmers` as text: k letters for each k-mer, with nothing between them.
    /// Throws `UsageError` if the length is not k times the number of counts, or if a letter is not a base.
    void find_counts_text(std::string_view kmers, std::span<std::uint64_t> counts) const;

    /// Returns the k-mer spectrum, or an empty vector unless the option `histogram` was set. Element i is the
    /// number of distinct k-mers that occur i + 1 times, including those below the threshold. There are
    /// `kDefaultHistogramMax` elements, and the last also includes all larger counts.
    [[nodiscard]] const std::vector<std::uint64_t>& histogram() const;

    /// For the library's own use.
    [[nodiscard]] const ResultData& data() const { return *data_; }

private:
    std::shared_ptr<const ResultData> data_;
};

/// The file formats that `write_result` can write.
enum class Format : std::uint8_t {
    /// A header line, then the tab-separated columns kmer, count, frequency and sample_count.
    tsv,
    /// As `tsv`, with five more columns that bound each frequency. A saved result does not keep the number of
    /// bags that hold each k-mer, so a sampled one has bounds only if its estimator is `binomial`.
    tsv_with_bounds,
    /// The k-mer, a tab and the count, with no header, as in KMC's dump.
    dump,
    /// The k-mer, sample_count and frequency, separated by spaces and with no header, as the scripts of the
    /// SPRISS paper read them.
    spriss,
    /// The binary K-mer File Format. It is the only format that also stores the summary.
    kff,
    /// As `tsv`, with commas.
    csv,
    /// As `tsv_with_bounds`, with commas.
    csv_with_bounds,
    /// A KMC database. The file's name must end in .kmc_pre.
    kmc,
};

/// Returns the format that the extension of `path` names, ignoring any extension for compression, or
/// `Format::tsv` if it names none. Throws `UsageError` if it names a format that cannot hold a result, such
/// as .fastq.
[[nodiscard]] Format format_of_name(const std::string& path);

/// Writes the rows of `result` to `file` in `format`. Returns warnings about anything that the format could
/// not store, such as a count above 2^32 - 1 in a KMC database.
///
/// Throws `UsageError` if the format has bounds that the result cannot give, or if it is `Format::kmc` and
/// the file's name does not end in .kmc_pre.
std::vector<std::string> write_result(const Result& result, Format format, OutputFile& file);

/// The size of `Result::histogram`, and the usual `max_count` for `write_histogram`.
constexpr std::uint64_t kDefaultHistogramMax = 10000;

/// Writes the k-mer spectrum of `result` to `file`, with no header. There is a line for each count from 1 to
/// `max_count`, with the count and the number of distinct k-mers that have it. A tab separates them, or a
/// comma if the file is named as CSV. The last line also includes all larger counts, and a warning is
/// returned if there are any.
///
/// Throws `UsageError` if the result was made without the option `histogram`, or if `max_count` is 0.
std::vector<std::string> write_histogram(const Result& result, std::uint64_t max_count, OutputFile& file);

/// Loads the saved result at `path` and returns it. It may be a KFF file, a KMC database (named as NAME or as
/// NAME.kmc_pre), or text with a k-mer on each line, with or without its count. Throws `Error` if the file is
/// none of those, or is damaged.
[[nodiscard]] Result read_result(const std::string& path, const Resources& resources = {});

/// Finds k-mers in a saved result without loading it first, which is quicker than `read_result` for a few
/// k-mers. A large, sorted, uncompressed file is searched on disk until so many k-mers have been asked for
/// that loading it is quicker. Any other file is loaded at once.
///
/// Copies share their state. Only one thread at a time may use a `Lookup` or its copies.
class Lookup {
public:
    /// Opens the saved result at `path`. It accepts the same files as `read_result`, and throws as that does,
    /// except that damage may be found only by a later search.
    explicit Lookup(const std::string& path, const Resources& resources = {});

    /// Returns the summary of the saved result. A search can add warnings to it, for example on meeting a
    /// count that was capped.
    [[nodiscard]] const Summary& summary() const;

    /// Works like `Result::find`. It also throws `Error` if it finds the file damaged.
    [[nodiscard]] std::optional<Row> find(Kmer kmer);

    /// Works like `Result::find_text`. It also throws `Error` if it finds the file damaged.
    [[nodiscard]] std::optional<TextRow> find_text(std::string_view kmer);

    /// For the library's own use.
    [[nodiscard]] const ResultData& data() const;

private:
    class State;
    std::shared_ptr<State> state_;
};

/// Works like `query_sequences`, but discards the warnings.
void query(const Result& result, const std::string& sequences,
           const std::function<void(Kmer, const std::optional<Row>&)>& visit);

/// The callback of a query. It receives a k-mer in the orientation that the query has it, and that k-mer's
/// row, or `std::nullopt` if the result has none.
using RowVisitor = std::function<void(Kmer, const std::optional<Row>&)>;

/// Looks up every k-mer of the FASTA or FASTQ file at the path `sequences` in `result`, and calls `visit` for
/// each, in the file's order. K-mers that hold an N are skipped. If the result was counted with compressed
/// homopolymers, those of the sequences are compressed too.
///
/// Returns warnings about the file. Throws `UsageError` if k is above 64.
std::vector<std::string> query_sequences(const Result& result, const std::string& sequences,
                                         const RowVisitor& visit);

/// Looks up each k-mer of the text file at the path `list` in `result`, and calls `visit` for each, in the
/// file's order. The k-mer is at the start of each line, or in a column named "kmer".
///
/// Returns warnings about the file. Throws `Error` if a k-mer of the list does not have the result's k, and
/// `UsageError` if k is above 64.
std::vector<std::string> query_list(const Result& result, const std::string& list, const RowVisitor& visit);

/// Works like `query_sequences` on a `Result`, but searches through `lookup`.
std::vector<std::string> query_sequences(Lookup& lookup, const std::string& sequences,
                                         const RowVisitor& visit);

/// Works like `query_list` on a `Result`, but searches through `lookup`.
std::vector<std::string> query_list(Lookup& lookup, const std::string& list, const RowVisitor& visit);

/// The counterpart of `RowVisitor` for any k.
using TextRowVisitor = std::function<void(std::string_view kmer, const std::optional<TextRow>&)>;

/// Works like `query_sequences`, at any k.
std::vector<std::string> query_sequences_text(const Result& result, const std::string& sequences,
                                              const TextRowVisitor& visit);

/// Works like `query_list`, at any k.
std::vector<std::string> query_list_text(const Result& result, const std::string& list,
                                         const TextRowVisitor& visit);

/// Works like `query_sequences`, at any k, and searches through `lookup`.
std::vector<std::string> query_sequences_text(Lookup& lookup, const std::string& sequences,
                                              const TextRowVisitor& visit);

/// Works like `query_list`, at any k, and searches through `lookup`.
std::vector<std::string> query_list_text(Lookup& lookup, const std::string& list,
                                         const TextRowVisitor& visit);

/// Where a k-mer begins in the sequences of a query.
struct SequencePlace {
    std::string_view name;       ///< The first word of the sequence's header.
    std::uint64_t position = 0;  ///< Counted from 1, in the sequence as the file has it.
};

/// A `TextRowVisitor` that also receives where the k-mer begins.
using PlacedRowVisitor =
    std::function<void(const SequencePlace&, std::string_view kmer, const std::optional<TextRow>&)>;

/// Works like `query_sequences_text`, and also tells `visit` where each k-mer begins.
std::vector<std::string> query_positions(const Result& result, const std::string& sequences,
                                         const PlacedRowVisitor& visit);

/// Works like `query_positions` on a `Result`, but searches through `lookup`.
std::vector<std::string> query_positions(Lookup& lookup, const std::string& sequences,
                                         const PlacedRowVisitor& visit);

}  // namespace spriss
