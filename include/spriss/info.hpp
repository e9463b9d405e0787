#pragma once

#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// What a saved result is.
struct ResultInfo {
    Summary summary;     ///< `reported` is the number of rows
    std::string format;  ///< "kff", "kmc" or "text"
    /// Whether spriss saved its summary in it. If not, `summary` has only what the file states or its rows
    /// show.
    bool has_summary = false;
    bool has_counts = true;
    bool has_frequencies = false;  ///< whether its counts are those of one dataset whose size is known
    /// False if only its counts can tell whether they were capped, and what they add up to, and they were not
    /// read.
    bool counts_checked = true;
    std::vector<std::string> lacks;  ///< each completes the words "it lacks"
};

struct InfoOptions {
    bool check_counts = false;  ///< read all counts of another program's file, however large it is
    Resources resources;
};

/// Describes any file that `read_result` takes, and throws as that does. A sorted, uncompressed KFF file or a
/// KMC database is read only here and there, so not all damage is seen.
[[nodiscard]] ResultInfo info(const std::string& path, const InfoOptions& options = {});

[[nodiscard]] std::string to_json(const ResultInfo& info);

}  // namespace spriss
