#pragma once

#include <memory>
#include <vector>

#include "host/kmers/row_spool.hpp"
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
    std::vector<std::uint64_t> histogram;
    bool saved = false;  // read from a file

    // What a stored count is divided by to give a frequency.
    [[nodiscard]] double positions() const;
    [[nodiscard]] std::uint64_t dataset_count(const Counted& counted) const;
    [[nodiscard]] Row row(const Counted& counted) const;
};

// Hands a finished result to the caller, whose progress callback is not called again.
Result release(ResultData data);

ResultData load_result(const std::string& path, const std::shared_ptr<Workspace>& workspace);

}  // namespace spriss
