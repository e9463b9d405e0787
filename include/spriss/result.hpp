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

struct Row {
    Kmer kmer;
    std::uint64_t count = 0;  ///< in the whole dataset: exact, or estimated and rounded
    double frequency = 0;     ///< NaN when a saved result does not record the dataset's size
    std::uint64_t sample_count = 0;
};

/// A row at any k, up to 256.
struct TextRow {
    std::string kmer;
    std::uint64_t count = 0;
    double frequency = 0;
    std::uint64_t sample_count = 0;
};

/// Where `Result::copy_rows` puts the rows. Leave a column empty to go without it.
struct Columns {
    /// (k + 31) / 32 words for each k-mer, the most significant first. Together they are one number, as in
    /// `Kmer`.
    std::span<std::uint64_t> kmers;
    std::span<std::uint64_t> counts;
    std::span<double> frequencies;
    std::span<std::uint64_t> sample_counts;
};

struct ResultData;

/// Rows in ascending order of k-mer, held in memory or a private temporary file. Copies share them.
class Result {
public:
    explicit Result(std::shared_ptr<const ResultData> data) : data_(std::move(data)) {}

    [[nodiscard]] const Summary& summary() const;
    void for_each(const std::function<void(const Row&)>& visit) const;
    /// A canonical result is searched in either orientation.
    [[nodiscard]] std::optional<Row> find(Kmer kmer) const;
    void for_each_text(const std::function<void(const TextRow&)>& visit) const;
    /// Throws `UsageError` unless it is given k letters of ACGTU, in either case.
    [[nodiscard]] std::optional<TextRow> find_text(std::string_view kmer) const;
    /// At any k. Throws `UsageError` unless each column has room for just `summary().reported` rows, or none.
    void copy_rows(const Columns& columns) const;
    /// Looks up many k-mers at once, on all threads, and gives 0 for those that have no row. `kmers` are laid
    /// out as in `Columns`. Throws `UsageError` unless there is one of at most k bases for each count.
    void find_counts(std::span<const std::uint64_t> kmers, std::span<std::uint64_t> counts) const;
    /// The same for k-mers of k letters each, with nothing between them.
    void find_counts_text(std::string_view kmers, std::span<std::uint64_t> counts) const;
    /// Element i is the number of distinct k-mers that occur i + 1 times. The last pools all larger counts.
    [[nodiscard]] const std::vector<std::uint64_t>& histogram() const;

    /// For the library's own use.
    [[nodiscard]] const ResultData& data() const { return *data_; }

private:
    std::shared_ptr<const ResultData> data_;
};

enum class Format : std::uint8_t {
    tsv,
    tsv_with_bounds,  ///< needs the result of a count, since KFF does not keep the number of bags
    dump,
    spriss,
    kff,
    csv,
    csv_with_bounds,
    kmc,  ///< a KMC database, for a file whose name ends in .kmc_pre
};

/// The one that a file's name states, else TSV. Throws `UsageError` if it states one that is not for results.
[[nodiscard]] Format format_of_name(const std::string& path);

/// Returns warnings about what the format could not hold. The caller commits the file.
std::vector<std::string> write_result(const Result& result, Format format, OutputFile& file);

constexpr std::uint64_t kDefaultHistogramMax = 10000;

/// Writes a row for each count up to `max_count`, whose row pools all larger ones. Returns a warning if there
/// were any.
std::vector<std::string> write_histogram(const Result& result, std::uint64_t max_count, OutputFile& file);

/// Reads a saved result: a KFF file, a KMC database by either of its names NAME and NAME.kmc_pre, or text
/// with a k-mer in each row, with or without its count. Throws `Error` if it is none of those, or is damaged.
[[nodiscard]] Result read_result(const std::string& path, const Resources& resources = {});

/// Finds k-mers in a saved result. A large, sorted, uncompressed file is searched where it lies, until so
/// many have been asked for that loading it is quicker. For one thread at a time.
class Lookup {
public:
    explicit Lookup(const std::string& path, const Resources& resources = {});

    /// Its warnings can grow with a `find`, as when that meets a count that was capped.
    [[nodiscard]] const Summary& summary() const;
    [[nodiscard]] std::optional<Row> find(Kmer kmer);
    [[nodiscard]] std::optional<TextRow> find_text(std::string_view kmer);

    /// For the library's own use.
    [[nodiscard]] const ResultData& data() const;

private:
    class State;
    std::shared_ptr<State> state_;
};

/// Calls `visit` with every k-mer of a FASTA or FASTQ file, in order, and its row if it has one.
void query(const Result& result, const std::string& sequences,
           const std::function<void(Kmer, const std::optional<Row>&)>& visit);

using RowVisitor = std::function<void(Kmer, const std::optional<Row>&)>;

/// As `query`, and returns warnings about the file.
std::vector<std::string> query_sequences(const Result& result, const std::string& sequences,
                                         const RowVisitor& visit);
/// The same for a file with a k-mer at the start of each line, or in a column named "kmer".
std::vector<std::string> query_list(const Result& result, const std::string& list, const RowVisitor& visit);

std::vector<std::string> query_sequences(Lookup& lookup, const std::string& sequences,
                                         const RowVisitor& visit);
std::vector<std::string> query_list(Lookup& lookup, const std::string& list, const RowVisitor& visit);

using TextRowVisitor = std::function<void(std::string_view kmer, const std::optional<TextRow>&)>;

std::vector<std::string> query_sequences_text(const Result& result, const std::string& sequences,
                                              const TextRowVisitor& visit);
std::vector<std::string> query_list_text(const Result& result, const std::string& list,
                                         const TextRowVisitor& visit);
std::vector<std::string> query_sequences_text(Lookup& lookup, const std::string& sequences,
                                              const TextRowVisitor& visit);
std::vector<std::string> query_list_text(Lookup& lookup, const std::string& list,
                                         const TextRowVisitor& visit);

/// Where a k-mer of a query begins.
struct SequencePlace {
    std::string_view name;       ///< the first word of the sequence's header
    std::uint64_t position = 0;  ///< counted from 1
};

using PlacedRowVisitor =
    std::function<void(const SequencePlace&, std::string_view kmer, const std::optional<TextRow>&)>;

/// As `query_sequences_text`, with each k-mer's place.
std::vector<std::string> query_positions(const Result& result, const std::string& sequences,
                                         const PlacedRowVisitor& visit);
std::vector<std::string> query_positions(Lookup& lookup, const std::string& sequences,
                                         const PlacedRowVisitor& visit);

}  // namespace spriss
