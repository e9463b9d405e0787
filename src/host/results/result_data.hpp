#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/kmers/engine.hpp"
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
struct ResultData {
    std::shared_ptr<Workspace> workspace;  // first, so that it outlives the rows in its pages
    Summary summary;
    std::unique_ptr<RowSpool> rows;
    std::optional<Histogram> histogram;
    bool saved = false;      // read from a file
    std::string distortion;  // of a saved result: how its rows fall short of the dataset's, if they do
    std::vector<std::uint64_t> pooled_histogram;  // for `Result`

    [[nodiscard]] KmerShape shape() const { return {summary.k, summary.canonical}; }
    // What a stored count is divided by to give a frequency.
    [[nodiscard]] double positions() const;
    [[nodiscard]] std::uint64_t dataset_count(std::uint64_t stored) const {
        return summary.mode == Mode::sampled ? estimated_count(summary, stored) : stored;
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

// Of the rows, those whose own estimate is below the threshold.
double share_below_threshold(const ResultData& data);

// Each records that rows were left out of a saved result.
void raise_threshold(Summary& summary, std::uint64_t min_count);
void lower_ceiling(Summary& summary, std::uint64_t max_count);

// For a run that uses no engine.
void record_host(Summary& summary, const Workspace& workspace);

// Hands a finished result to the caller, whose progress callback is not called again.
Result release(ResultData data);

// `keep` sees the rows in order.
void keep_rows(ResultData& data, const std::function<bool(const Counted&)>& keep);

// Leaves out the rows of low complexity.
void drop_low_complexity(ResultData& data);

// What the header of a saved result says. Nothing for reads, and for a pipe, which cannot be looked into.
std::optional<Summary> peek_result(const Input& input, std::uint64_t max_window);
ResultData load_result(const Input& input, const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
