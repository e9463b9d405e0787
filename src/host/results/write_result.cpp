#include <algorithm>
#include <array>
#include <iterator>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/output_file.hpp"
#include "host/formats/kff.hpp"
#include "host/formats/kmc_writer.hpp"
#include "host/formats/result_format.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/results/kff_header.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/estimator.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Converts blocks of rows to pieces in parallel, and writes those in order.
template <class Piece>
void write_pieces(const ResultData& data, const std::function<void(const RowSpool::Block&, Piece&)>& convert,
                  const std::function<void(const Piece&)>& write) {
    constexpr std::size_t kBlocksPerItem = 4;
    struct Item {
        std::size_t first_block = 0;
        Piece piece;
    };
    const Workers& workers = data.workspace->workers;
    std::vector<Item> items(2 * std::size_t{workers.count()});
    std::size_t next_block = 0;
    const auto claim = [&](std::size_t slot) {
        data.workspace->check_cancelled();
        items[slot].first_block = std::exchange(next_block, next_block + kBlocksPerItem);
        return items[slot].first_block < data.rows->block_count();
    };
    const auto fill = [&](std::size_t slot) {
        Item& item = items[slot];
        item.piece.clear();
        const std::size_t end = std::min(item.first_block + kBlocksPerItem, data.rows->block_count());
        for (std::size_t block = item.first_block; block < end; ++block)
            convert({*data.rows, block}, item.piece);
    };
    workers.pipeline(items.size(), claim,
                     {{false, fill}, {true, [&](std::size_t slot) { write(items[slot].piece); }}});
}

void write_rows(const ResultData& data, OutputFile& file,
                const std::function<void(const RowSpool::Block&, std::string&)>& convert) {
    const ParallelCompression compression(file, data.workspace->workers);
    write_pieces<std::string>(data, convert, [&](const std::string& bytes) { file.write(bytes); });
}

bool has_bounds(Format format) {
    return format == Format::tsv_with_bounds || format == Format::csv_with_bounds;
}

std::string with_separator(std::string text, Format format) {
    if (format == Format::csv || format == Format::csv_with_bounds) std::ranges::replace(text, '\t', ',');
    return text;
}

// For one thread.
class TextFormatter {
public:
    TextFormatter(const ResultData& data, Format format)
        : data_(data), format_(format), bounds_(data.summary) {}

    void append(const Counted& counted, std::string& out) {
        out.append(letters_.data(), write_kmer(letters_.data(), counted.kmer, data_.summary.k));
        // Most rows share their numbers with an earlier one.
        Numbers& numbers = recent_[(counted.count + 31 * counted.extra) % recent_.size()];
        if (numbers.count != counted.count || numbers.extra != counted.extra) {
            numbers = {counted.count, counted.extra,
                       with_separator(format_numbers(data_.row(counted)), format_)};
        }
        out += numbers.text;
        if (has_bounds(format_)) append_bounds(counted, out);
        out += '\n';
    }

private:
    struct Numbers {
        std::uint64_t count = 0;
        std::uint64_t extra = 0;
        std::string text;
    };

    [[nodiscard]] std::string format_numbers(const Row& row) const {
        if (format_ == Format::dump) return fmt::format("\t{}", row.count);
        if (format_ == Format::spriss) return fmt::format(" {} {:.6e}", row.sample_count, row.frequency);
        return fmt::format("\t{}\t{:.6e}\t{}", row.count, row.frequency, row.sample_count);
    }

    // An exact frequency is its own bounds.
    void append_bounds(const Counted& counted, std::string& out) {
        const double exact = data_.row(counted).frequency;
        const Bounds bounds =
            holds_sample_counts(data_.summary) ? bounds_(counted) : Bounds{exact, exact, exact, exact, exact};
        for (const double value :
             {bounds.biased, bounds.lower, bounds.upper, bounds.interval_low, bounds.interval_high}) {
            fmt::format_to(std::back_inserter(out), "{}{:.6e}",
                           format_ == Format::csv_with_bounds ? ',' : '\t', value);
        }
    }

    const ResultData& data_;
    Format format_;
    BoundsTable bounds_;
    std::array<char, detail::kMaxK + 3> letters_{};
    std::array<Numbers, 4096> recent_;
};

void write_text(const ResultData& data, Format format, OutputFile& file) {
    if (has_bounds(format) && data.saved && holds_sample_counts(data.summary) &&
        data.summary.estimator != Estimator::binomial) {
        throw UsageError("a saved result does not keep what the bounds of this estimator need");
    }
    if (format != Format::dump && format != Format::spriss) {
        const std::string more =
            has_bounds(format) ? "\tbiased_frequency\tlower_bound\tupper_bound\tci95_low\tci95_high" : "";
        file.write(with_separator("kmer\tcount\tfrequency\tsample_count" + more + '\n', format));
    }
    PerWorker<TextFormatter> formatters(data.workspace->workers);
    write_rows(data, file, [&](const RowSpool::Block& rows, std::string& out) {
        TextFormatter& formatter = formatters.local(data, format);
        for (std::size_t i = 0; i < rows.size(); ++i) formatter.append(rows[i], out);
    });
}

// The lowest of the rows' counts and the threshold, and the highest count.
std::pair<std::uint64_t, std::uint64_t> count_range(const ResultData& data) {
    if (data.rows->size() == 0) return {data.summary.min_count, 0};
    return {std::min(data.summary.min_count, data.dataset_count(data.rows->least_count())),
            data.dataset_count(data.rows->most_count())};
}

std::vector<std::string> write_kff(const ResultData& data, OutputFile& file) {
    const unsigned k = data.summary.k;
    Metadata metadata{data.summary, data.provenance};
    const auto [lowest, highest] = count_range(data);
    for (RowSpool::Cursor cursor(*data.rows); highest > kMaxKffCount && !cursor.done(); cursor.next()) {
        const std::uint64_t count = data.dataset_count(cursor.row());
        if (count > kMaxKffCount) metadata.large_counts[text_of(cursor.row().kmer, k)] = count;
    }
    const KffWriter writer({k, data.summary.canonical}, to_json(metadata), data.rows->size(), highest);
    file.write(writer.header());
    write_rows(data, file, [&](const RowSpool::Block& rows, std::string& out) {
        writer.append(rows, [&](const Counted& row) { return data.dataset_count(row); }, out);
    });
    // Rows that reach down to a count of 1 must still not pass for a whole dataset, unless they are one.
    const bool partial = data.summary.top != 0 || data.summary.only || data.summary.dataset.kmers == 0;
    file.write(writer.footer(lowest, partial ? highest : data.summary.max_count));
    if (metadata.large_counts.empty()) return {};
    return {
        fmt::format("{} counts are above {}, the most that other programs read from KFF. They will see that "
                    "number; spriss reads the true counts from the file's metadata.",
                    metadata.large_counts.size(), kMaxKffCount)};
}

// Warns of what a KMC database cannot record: of all that a result lacks, it can state only the bounds on
// counts.
std::vector<std::string> warn_of_unsaved(const ResultData& data, const std::string& path) {
    const Provenance& provenance = data.provenance;
    std::vector<std::string> facts;
    if (provenance.mode == Mode::sampled) facts.emplace_back("its counts are estimates");
    if (data.summary.min_quality != 0) facts.emplace_back("it was counted with --min-quality");
    if (data.summary.compress_homopolymers) facts.emplace_back("it was counted with --compress-homopolymers");
    const Gaps& gaps = provenance.gaps;
    if (const Gaps lost{.top = gaps.top,
                        .low_complexity = gaps.low_complexity,
                        .capped_at = gaps.capped_at,
                        .only = gaps.only};
        lost.any())
        facts.push_back("it lacks " + describe(lost));
    if (facts.empty()) return {};
    return {fmt::format("{}: a KMC database cannot record that {}. KFF can.", path,
                        fmt::join(facts, ", or that "))};
}

std::uint64_t max_count_to_state(const ResultData& data, std::uint64_t lowest, std::uint64_t highest) {
    if (data.summary.max_count != 0) return std::max(data.summary.max_count, highest);
    if (lowest <= 1 && data.provenance != Provenance()) return std::max(kPartialMaxCount, highest);
    return highest > kUsualMaxCount ? kMaxKffCount : kUsualMaxCount;
}

std::vector<std::string> write_database(const ResultData& data, OutputFile& file) {
    KmcWriter writer(data.shape(), data.rows->size(), file);
    write_pieces<KmcWriter::Piece>(
        data,
        [&](const RowSpool::Block& rows, KmcWriter::Piece& piece) {
            writer.append(rows, [&](const Counted& row) { return data.dataset_count(row); }, piece);
        },
        [&](const KmcWriter::Piece& piece) { writer.write(piece); });
    const auto [lowest, highest] = count_range(data);
    writer.finish(lowest, max_count_to_state(data, lowest, highest));
    std::vector<std::string> warnings = warn_of_unsaved(data, file.path());
    if (highest > kMaxKffCount)
        warnings.push_back(
            fmt::format("{}: counts above {} are stored as that number, the most that KMC reads.",
                        file.path(), kMaxKffCount));
    return warnings;
}

}  // namespace

Format format_of_name(const std::string& path) { return result_format(output_format(path, kResultFormats)); }

std::vector<std::string> write_result(const Result& result, Format format, OutputFile& file) {
    if (format == Format::kff) return write_kff(result.data(), file);
    if (format == Format::kmc) return write_database(result.data(), file);
    write_text(result.data(), format, file);
    return {};
}

}  // namespace spriss
