#include "host/pipeline/inputs.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "host/sampling/plan.hpp"
#include "spriss/error.hpp"

namespace spriss {

std::vector<Input> open_inputs(const std::vector<std::string>& paths, const Options& options) {
    if (paths.empty() || paths.size() > kMaxInputs) {
        throw UsageError(fmt::format("{} inputs are out of range: 1 to {}", paths.size(), kMaxInputs));
    }
    if (std::ranges::count(paths, "-") > 1) throw UsageError("standard input can be given only once");
    if (options.paired && paths.size() > 1 && paths.size() % 2 != 0) {
        throw UsageError(
            fmt::format("--paired takes files two by two, or one interleaved file, not {}", paths.size()));
    }
    return {paths.begin(), paths.end()};
}

ScanSettings scan_settings(const Options& options, const Budget& budget, bool whole_records) {
    ScanSettings settings;
    settings.parse.k = options.k.value_or(kDefaultK);
    if (whole_records || options.paired) settings.parse.whole_record_limit = whole_record_limit(budget);
    settings.paired = options.paired;
    settings.reference = options.reference;
    return settings;
}

void check_same(const Statistics& first, const Statistics& second, const std::vector<Input>& inputs) {
    if (first.reads == second.reads && first.kmers == second.kmers) return;
    throw Error(fmt::format("{}{}: the input changed between two readings. Run again once it is complete",
                            inputs[0].name(), inputs.size() > 1 ? ", or a file after it" : ""));
}

}  // namespace spriss
