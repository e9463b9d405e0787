#include "host/datasets/split_mates.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/reads/inputs.hpp"
#include "host/reads/mates.hpp"
#include "host/reads/record_stream.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

bool begin_with_mates(const std::string& first, const std::string& second, const Options& options,
                      const Workspace& workspace) {
    const auto first_name = [&](const std::string& path) {
        const Input input(path);
        if (!input.size()) return std::string();
        const InputStart start = read_start(input, nullptr, workspace.budget.window(),
                                            scan_settings(options, workspace.budget, Records::whole).parse);
        return std::string(read_name(start.first_header.value_or("")));
    };
    try {
        const std::string name = first_name(first);
        return !name.empty() && match_mates(name, first_name(second));
    } catch (const Error&) {
        return false;  // a saved result, or a chromosome
    }
}

}  // namespace

// No one sign proves that two files are mates: day_1 and day_2 are named like mates, and plot_R1 may be a
// replicate. So the file names need the support of equal numbers of reads, or of matching first read names.
Warnings warn_of_mates(const std::vector<Dataset>& datasets, const std::vector<Summary>& summaries,
                       const Options& options, const Workspace& workspace) {
    std::vector<std::pair<std::string, std::string>> pairs;
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        for (std::size_t j = 0; j < datasets.size(); ++j) {
            const std::string& first = datasets[i].files[0];
            const std::string& second = datasets[j].files[0];
            const std::optional<MateMarks> match = match_mates(first, second);
            if (!match || match->swapped || match->kind < MateMarks::Kind::apart ||
                std::ranges::count(datasets[i].files, second) > 0)
                continue;
            const bool counted = !summaries.empty() && !summaries[i].skimmed && !summaries[j].skimmed;
            const bool certain = match->kind == MateMarks::Kind::certain;
            const bool same_size = counted && summaries[i].dataset.reads == summaries[j].dataset.reads;
            if ((certain && same_size) ||
                ((certain || same_size || !counted) && begin_with_mates(first, second, options, workspace)))
                pairs.emplace_back(first, second);
        }
    }
    if (pairs.empty()) return {};
    return {fmt::format(
        "{0} and {1} look like mates{2}, but are taken as two datasets. To make them one, join "
        "them with a comma, as in {0},{1}, or give them as fastq_1 and fastq_2 in a sample sheet.",
        pairs[0].first, pairs[0].second,
        pairs.size() > 1 ? fmt::format(" (as do {} more)", 2 * (pairs.size() - 1)) : "")};
}

}  // namespace spriss
