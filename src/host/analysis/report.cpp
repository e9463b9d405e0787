#include <cmath>

#include <nlohmann/json.hpp>

#include "host/analysis/clustering.hpp"
#include "report_page.hpp"
#include "spriss/doctor.hpp"

namespace spriss {
namespace {

using Json = nlohmann::ordered_json;

Json datasets_json(const Comparison& comparison) {
    Json datasets = Json::array();
    for (std::size_t i = 0; i < comparison.datasets.size(); ++i) {
        Json dataset{{"name", comparison.datasets[i].name},
                     {"group", comparison.datasets[i].group},
                     {"files", comparison.datasets[i].files}};
        if (i < comparison.summaries.size()) dataset.update(Json::parse(to_json(comparison.summaries[i])));
        datasets.push_back(dataset);
    }
    return datasets;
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

std::string print(const Json& json, int indent) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::string to_json(const Comparison& comparison) {
    return print({{"datasets", datasets_json(comparison)}, {"warnings", comparison.warnings}}, 2) + '\n';
}

std::string to_html(const Comparison& comparison, Distance distance) {
    Json data{{"version", version()},
              {"datasets", datasets_json(comparison)},
              {"warnings", comparison.warnings},
              {"shown", distance}};
    // The page is to be the same bytes on any machine.
    for (Json& dataset : data["datasets"]) {
        for (const char* key : {"files", "device", "device_reason", "threads", "seconds", "serial_seconds"})
            dataset.erase(key);
    }
    for (const Distance each : {Distance::bray_curtis, Distance::bray_curtis_relative, Distance::jaccard}) {
        data["distances"].push_back(distance_json(comparison, each));
    }
    // With no '<' in it, nothing in a name can end the script element.
    std::string escaped;
    for (const char c : print(data, -1)) escaped += c == '<' ? "\\u003c" : std::string(1, c);
    constexpr std::string_view kPlace = "{{data}}";
    std::string page(kReportPage);
    return page.replace(page.find(kPlace), kPlace.size(), escaped);
}

}  // namespace spriss
