#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/results/provenance.hpp"
#include "host/sampling/estimator.hpp"
#include "host/system/workspace.hpp"
#include "spriss/result.hpp"

namespace spriss {

// What a stored row holds depends on the mode:
//
//   mode      count             extra
//   exact     in the dataset    -
//   verified  in the dataset    in the sample; nothing if `saved`
//   sampled   in the sample     R or S, for those estimators; nothing if `saved`
//
// A combination of several results holds counts in the datasets, whatever its mode.
inline bool holds_sample_counts(const Summary& summary) {
    return summary.mode == Mode::sampled && summary.sampled_reads > 0;
}

// The threshold of the rows as a frequency, or 0 if that is unknown. It is the summary's theta, but for a
// sample that was trimmed afterwards, whose theta stays that of its plan.
double threshold_theta(const Summary& summary);

struct ResultData {
    std::shared_ptr<Workspace> workspace;  // first, so that it outlives the rows in its pages
    Summary summary;
    std::unique_ptr<RowSpool> rows;
    std::optional<Histogram> histogram;
    bool saved = false;     // read from a file
    Provenance provenance;  // change it through `set_provenance`, which keeps the summary in step
    std::vector<std::uint64_t> pooled_histogram;  // for `Result`
    std::string_view saved_as;                    // of a saved one: "kff", "kmc" or "text"
    bool has_summary = false;                     // whether its file holds our summary

    void set_provenance(const Provenance& now) { publish(provenance = now, summary); }
    // Records that rows were left out.
    void add_gaps(const Gaps& gaps);

    [[nodiscard]] KmerShape shape() const { return {summary.k, summary.canonical}; }
    // What a stored count is divided by to give a frequency.
    [[nodiscard]] double positions() const;
    [[nodiscard]] std::uint64_t dataset_count(std::uint64_t stored) const {
        return holds_sample_counts(summary) ? estimated_count(summary, stored) : stored;
    }
    [[nodiscard]] std::uint64_t dataset_count(const Counted& counted) const {
        return dataset_count(counted.count);
    }
    // Only its numbers are right if k is too large for a `Kmer`.
    [[nodiscard]] Row row(const Counted& counted) const;
    [[nodiscard]] TextRow text_row(const Counted& counted) const;

    // The public look-ups. `search` is given the k-mer in the form in which a row would hold it.
    using Search = std::function<std::optional<Counted>(KmerView)>;
    [[nodiscard]] std::optional<Row> find(Kmer kmer, const Search& search) const;
    [[nodiscard]] std::optional<TextRow> find_text(std::string_view kmer, const Search& search) const;
};

// The share of the rows whose own estimate is below the threshold. Nothing for a combination of estimates,
// where that is unknown.
std::optional<double> share_below_threshold(const ResultData& data);

// Of the rows' counts in the dataset.
Histogram histogram_of(const ResultData& data);

// For a run that uses no engine.
void record_host(Summary& summary, const Workspace& workspace);

// Hands a finished result to the caller, whose progress callback is not called again.
Result make_result(ResultData data);

// `keep` sees the rows in order.
void keep_rows(ResultData& data, const std::function<bool(const Counted&)>& keep);

// Leaves out the rows that fall in the count bounds or the low complexity of `gaps`, and records that.
void trim_rows(ResultData& data, const Gaps& gaps);

}  // namespace spriss
