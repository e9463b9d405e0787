#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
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

    // What a stored count is divided by to give a frequency.
    [[nodiscard]] double positions() const;
    [[nodiscard]] std::uint64_t dataset_count(const Counted& counted) const;
    [[nodiscard]] Row row(const Counted& counted) const;
    // The form in which a row would hold it. Nothing if it has more than k bases.
    [[nodiscard]] std::optional<Kmer> key_of(Kmer kmer) const;
};

// Hands a finished result to the caller, whose progress callback is not called again.
Result release(ResultData data);

// `keep` sees the rows in order.
void keep_rows(ResultData& data, const std::function<bool(const Counted&)>& keep);

// Leaves out the rows of low complexity.
void drop_low_complexity(ResultData& data);

// What the header of a saved result says. Nothing for reads, and for a pipe, which cannot be looked into.
std::optional<Summary> peek_result(const std::string& path, std::uint64_t max_window);
ResultData load_result(const std::string& path, const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
