#include <algorithm>
#include <limits>

#include <fmt/format.h>

#include "host/kmers/kmer_text.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/estimator.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/error.hpp"

namespace spriss {

// Estimates the share of rows whose true count is below the threshold, by the share whose estimate is. Errors
// in the two directions largely cancel.
std::optional<double> share_below_threshold(const ResultData& data) {
    if (data.summary.mode != Mode::sampled || data.rows->size() == 0) return 0;
    if (!holds_sample_counts(data.summary)) return std::nullopt;
    std::uint64_t least = sample_count_of(data.summary, data.summary.min_count);
    while (estimated_count(data.summary, least) < data.summary.min_count) ++least;
    std::uint64_t below = 0;
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next())
        below += cursor.row().count < least ? 1U : 0U;
    return real(below) / real(data.rows->size());
}

double threshold_theta(const Summary& summary) {
    const std::uint64_t positions = summary.dataset.kmers;
    if (!holds_sample_counts(summary) || count_at(summary.theta, positions) >= summary.min_count)
        return summary.theta;
    return std::min(1.0, real(summary.min_count) / real(positions));
}

void ResultData::add_gaps(const Gaps& gaps) {
    // A sample's theta stays that of its plan, from which its bounds come.
    if (gaps.min_count > summary.min_count && !holds_sample_counts(summary) && summary.dataset.kmers > 0)
        summary.theta = std::min(1.0, real(gaps.min_count) / real(summary.dataset.kmers));
    provenance.gaps.add(gaps);
    publish(provenance, summary);
}

double ResultData::positions() const {
    if (holds_sample_counts(summary)) return expected_sample_kmers(summary);
    return summary.dataset.kmers == 0 ? std::numeric_limits<double>::quiet_NaN()
                                      : static_cast<double>(summary.dataset.kmers);
}

Row ResultData::row(const Counted& counted) const {
    return {to_kmer(counted.kmer), dataset_count(counted), static_cast<double>(counted.count) / positions(),
            summary.mode == Mode::verified && !saved ? counted.extra : counted.count};
}

TextRow ResultData::text_row(const Counted& counted) const {
    const Row numbers = row(counted);
    return {text_of(counted.kmer, summary.k), numbers.count, numbers.frequency, numbers.sample_count};
}

std::optional<Row> ResultData::find(Kmer kmer, const Search& search) const {
    require_short(summary.k, "find_text");
    const std::optional<OwnedKmer> given = from_kmer(kmer, summary.k);
    if (!given) return std::nullopt;
    const OwnedKmer key = summary.canonical ? canonical_kmer(*given, summary.k) : *given;
    const std::optional<Counted> counted = search(key);
    return counted ? std::optional(row(*counted)) : std::nullopt;
}

std::optional<TextRow> ResultData::find_text(std::string_view kmer, const Search& search) const {
    const OwnedKmer given = kmer_of_text(kmer);
    if (kmer.size() != summary.k)
        throw UsageError(
            fmt::format("'{}' has {} bases, but the result has k = {}", kmer, kmer.size(), summary.k));
    const OwnedKmer key = summary.canonical ? canonical_kmer(given, summary.k) : given;
    const std::optional<Counted> counted = search(key);
    return counted ? std::optional(text_row(*counted)) : std::nullopt;
}

void keep_rows(ResultData& data, const std::function<bool(const Counted&)>& keep) {
    auto kept = std::make_unique<RowSpool>(data.workspace->pages, data.summary.k, data.rows->keeps_extra());
    RowSpool::Writer writer(*kept);
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next()) {
        if (keep(cursor.row())) writer.add(cursor.row());
    }
    writer.flush();
    kept->seal();
    data.rows = std::move(kept);
    data.summary.reported = data.rows->size();
}

void trim_rows(ResultData& data, const Gaps& gaps) {
    if (!gaps.any()) return;
    keep_rows(data, [&](const Counted& row) {
        const std::uint64_t count = data.dataset_count(row);
        return count >= gaps.min_count && (gaps.max_count == 0 || count <= gaps.max_count) &&
               !(gaps.low_complexity && has_low_complexity(row.kmer, data.summary.k));
    });
    data.add_gaps(gaps);
}

Histogram histogram_of(const ResultData& data) {
    Histogram histogram;
    for (RowSpool::Cursor cursor(*data.rows); !cursor.done(); cursor.next())
        ++histogram[data.dataset_count(cursor.row())];
    return histogram;
}

void record_host(Summary& summary, const Workspace& workspace) {
    summary.device = "cpu";
    summary.device_reason = "nothing is counted";
    summary.threads = workspace.budget.threads;
}

Result make_result(ResultData data) {
    if (data.histogram) {
        data.pooled_histogram.resize(kDefaultHistogramMax);
        for (const auto& [count, kmers] : *data.histogram)
            data.pooled_histogram[std::min(count, kDefaultHistogramMax) - 1] += kmers;
    }
    data.workspace->end_run();
    data.summary.serial_seconds = data.workspace->workers.serial_seconds();
    return Result(std::make_shared<const ResultData>(std::move(data)));
}

const Summary& Result::summary() const { return data_->summary; }

const std::vector<std::uint64_t>& Result::histogram() const { return data_->pooled_histogram; }

void Result::for_each(const std::function<void(const Row&)>& visit) const {
    require_short(summary().k, "for_each_text");
    for (RowSpool::Cursor cursor(*data_->rows); !cursor.done(); cursor.next())
        visit(data_->row(cursor.row()));
}

void Result::for_each_text(const std::function<void(const TextRow&)>& visit) const {
    for (RowSpool::Cursor cursor(*data_->rows); !cursor.done(); cursor.next())
        visit(data_->text_row(cursor.row()));
}

void Result::copy_rows(const Columns& columns) const {
    const std::size_t words = divide_up(summary().k, 32);
    const auto fits = [rows = data_->rows->size()](std::size_t size, std::size_t width) {
        return size == 0 || size == rows * width;
    };
    if (!fits(columns.kmers.size(), words) || !fits(columns.counts.size(), 1) ||
        !fits(columns.frequencies.size(), 1) || !fits(columns.sample_counts.size(), 1))
        throw UsageError(fmt::format("a column does not have the size of {} rows", data_->rows->size()));
    std::size_t index = 0;
    for (RowSpool::Cursor cursor(*data_->rows); !cursor.done(); cursor.next(), ++index) {
        if (index % 4096 == 0) data_->workspace->check_cancelled();
        if (!columns.kmers.empty())
            std::ranges::reverse_copy(cursor.row().kmer.limbs().first(words), &columns.kmers[index * words]);
        const Row row = data_->row(cursor.row());
        if (!columns.counts.empty()) columns.counts[index] = row.count;
        if (!columns.frequencies.empty()) columns.frequencies[index] = row.frequency;
        if (!columns.sample_counts.empty()) columns.sample_counts[index] = row.sample_count;
    }
}

namespace {

// `kmer_at(i)` gives the k-mer whose count goes to `counts[i]`.
void find_each(const ResultData& data, std::span<std::uint64_t> counts,
               const std::function<OwnedKmer(std::size_t)>& kmer_at) {
    constexpr std::size_t kStep = 1 << 12;
    data.workspace->workers.for_each(divide_up(counts.size(), kStep), [&](std::size_t task) {
        data.workspace->check_cancelled();
        for (std::size_t i = task * kStep; i < std::min(counts.size(), (task + 1) * kStep); ++i) {
            const OwnedKmer key =
                data.summary.canonical ? canonical_kmer(kmer_at(i), data.summary.k) : kmer_at(i);
            const std::optional<Counted> row = data.rows->find(key);
            counts[i] = row ? data.dataset_count(*row) : 0;
        }
    });
}

}  // namespace

void Result::find_counts(std::span<const std::uint64_t> kmers, std::span<std::uint64_t> counts) const {
    const unsigned k = summary().k;
    const std::size_t words = divide_up(k, 32);
    if (kmers.size() != counts.size() * words)
        throw UsageError(fmt::format("at k = {}, each k-mer is {} of the numbers", k, words));
    find_each(*data_, counts, [&](std::size_t i) {
        const std::span<const std::uint64_t> number = kmers.subspan(i * words, words);
        if (k % 32 != 0 && number[0] >> 2 * (k % 32) != 0)
            throw UsageError(fmt::format("k-mer {} has more than {} bases", i, k));
        OwnedKmer kmer(k);
        std::ranges::reverse_copy(number, kmer.data());
        return kmer;
    });
}

void Result::find_counts_text(std::string_view kmers, std::span<std::uint64_t> counts) const {
    const unsigned k = summary().k;
    if (kmers.size() != counts.size() * k)
        throw UsageError(fmt::format("each k-mer must have {} bases, as the result's do", k));
    find_each(*data_, counts, [&](std::size_t i) { return kmer_of_text(kmers.substr(i * k, k)); });
}

std::optional<Row> Result::find(Kmer kmer) const {
    return data_->find(kmer, [&](KmerView key) { return data_->rows->find(key); });
}

std::optional<TextRow> Result::find_text(std::string_view kmer) const {
    return data_->find_text(kmer, [&](KmerView key) { return data_->rows->find(key); });
}

}  // namespace spriss
