// compare --cache: a dataset's result, saved so that a later comparison need not count it again.
#pragma once

#include <optional>
#include <string>

#include "host/results/result_data.hpp"
#include "host/system/warnings.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// Its file's name holds a checksum of all that the result depends on, so a stale one is never found.
class CachedResult {
public:
    // It makes the folder if need be.
    CachedResult(const std::string& folder, const Dataset& dataset, const Options& options);

    // Nothing if none was saved, or it is damaged. Its summary has the warnings of its count.
    std::optional<ResultData> load(const std::shared_ptr<Workspace>& workspace, Warnings& warnings) const;
    // A failure is only a warning, since the comparison can do without.
    void save(const ResultData& data, const Warnings& of_engines, Warnings& warnings) const;

private:
    std::string stem_;  // empty if an input is a pipe, whose content cannot be recognised later
};

}  // namespace spriss
