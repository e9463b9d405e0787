#include "host/compare/report.hpp"

#include <cmath>
#include <filesystem>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/compare/clustering.hpp"
#include "host/compare/comparison_warnings.hpp"
#include "host/compare/inherited_options.hpp"
#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/load_result.hpp"
#include "pages.hpp"
#include "spriss/doctor.hpp"

namespace spriss {
namespace {

// A page is to be the same bytes on any machine, so it names no file.
enum class Detail : std::uint8_t { full, portable };

Json datasets_json(const Comparison& comparison, Detail detail) {
    Json datasets = Json::array();
    for (std::size_t i = 0; i < comparison.datasets.size(); ++i) {
        Json dataset{{"name", comparison.datasets[i].name}, {"group", comparison.datasets[i].group}};
        if (detail == Detail::full) dataset["files"] = comparison.datasets[i].files;
        if (i < comparison.summaries.size())
            dataset.update(detail == Detail::full ? full_json(comparison.summaries[i])
                                                  : portable_json(comparison.summaries[i]));
        if (i < comparison.frequent_shares.size()) dataset["frequent_share"] = comparison.frequent_shares[i];
        datasets.push_back(dataset);
    }
    return datasets;
}

Json comparison_json(const Comparison& comparison) {
    return {{"datasets", datasets_json(comparison, Detail::full)}, {"warnings", comparison.warnings}};
}

Json distance_json(const Comparison& comparison, Distance distance) {
    // Six places keep the page small at hundreds of datasets.
    Matrix rounded = comparison.matrix(distance);
    for (std::vector<double>& row : rounded) {
        for (double& value : row) value = std::round(value * 1e6) / 1e6;
    }
    Json merges = Json::array();
    for (const Merge& merge : average_linkage(comparison.matrix(distance)))
        merges.push_back({merge.left, merge.right, merge.distance});
    return {{"matrix", rounded}, {"merges", merges}};
}

// What counting each dataset by itself would not find.
Warnings warnings_between(const std::vector<Dataset>& datasets, const Options& options) {
    std::vector<Input> inputs;
    for (const Dataset& dataset : datasets)
        std::ranges::move(open_inputs(dataset.files, options), std::back_inserter(inputs));
    Warnings all = warnings_of(inputs);
    add_warnings(all, warn_of_mates(datasets, {}, options, Workspace(options.resources)));
    return all;
}

}  // namespace

std::string to_json(const Comparison& comparison) { return json_file(comparison_json(comparison)); }

std::string preview_json(const Comparison& unmeasured, const Options& options) {
    Comparison warned = unmeasured;
    add_warnings(warned.warnings, warnings_between(unmeasured.datasets, options));
    Json json = comparison_json(warned);
    std::vector<std::optional<Summary>> saved;
    for (const Dataset& dataset : unmeasured.datasets) {
        std::error_code ignored;
        const bool may_be = dataset.files.size() == 1 &&
                            std::filesystem::is_regular_file(file_meant_by(dataset.files[0]), ignored);
        saved.push_back(may_be ? peek_result(Input(dataset.files[0]), kDefaultWindow) : std::nullopt);
        json["datasets"][saved.size() - 1]["saved"] = saved.back().has_value();
    }
    Options adopted = options;
    inherit_options(saved, adopted);
    Json& words = json["adopted"] = Json::array();
    const auto add = [&](const char* option, const auto& given, const auto& used) {
        if (!given && used) words.insert(words.end(), {option, fmt::format("{}", *used)});
    };
    add("-k", options.k, adopted.k);
    add("--theta", options.theta, adopted.theta);
    add("--min-count", options.min_count, adopted.min_count);
    return json_file(json);
}

std::string to_html(const Comparison& comparison, Distance distance) {
    Json data{{"version", version()},
              {"datasets", datasets_json(comparison, Detail::portable)},
              {"warnings", warnings_for(comparison, distance)},
              {"shown", distance}};
    for (const Distance each : {Distance::bray_curtis, Distance::bray_curtis_relative, Distance::jaccard}) {
        data["distances"].push_back(distance_json(comparison, each));
    }
    return fill_page(kComparisonPage, data);
}

}  // namespace spriss
