#pragma once

#include <string>
#include <vector>

#include "spriss/options.hpp"
#include "spriss/summary.hpp"

namespace spriss {

/// A description of a saved result.
struct ResultInfo {
    Summary summary;     ///< How it was counted. `reported` is the number of rows.
    std::string format;  ///< The file format: "kff", "kmc" or "text".
    /// Whether the file holds a summary that spriss wrote. If not, `summary` has only what the file's header
    /// states or its rows show.
    bool has_summary = false;
    bool has_counts = true;        ///< False if the file is only a set of k-mers.
    bool has_frequencies = false;  ///< Whether the counts are those of one dataset whose size is known.
    /// False if the counts were not read, although only they can show whether they were capped and what they
    /// add up to. Set `InfoOptions::check_counts` to read them.
    bool counts_checked = true;
    /// What is missing from the result, as phrases that each complete the words "it lacks".
    std::vector<std::string> lacks;
};

/// The options of `info`.
struct InfoOptions {
    /// Whether to read all counts of another program's file, however large it is.
    bool check_counts = false;
    Resources resources;
};

/// Returns a description of the saved result at `path`. It accepts the same files as `read_result`, and
/// throws as that does. But it may read only parts of a KMC database or of a sorted, uncompressed KFF file,
/// so it can miss damage in those.
[[nodiscard]] ResultInfo info(const std::string& path, const InfoOptions& options = {});

/// Returns `info` as a JSON object, without the summary's keys on devices, threads and timing.
[[nodiscard]] std::string to_json(const ResultInfo& info);

}  // namespace spriss
