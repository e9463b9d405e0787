// The summary and the report of a screen.
#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "pages.hpp"
#include "spriss/doctor.hpp"
#include "spriss/screen.hpp"

namespace spriss {

std::string to_json(const Screening& screening) {
    Json json = screening.summaries.size() == 1 ? full_json(screening.summaries[0]) : Json::object();
    json["reference_count"] = screening.references.size();
    json["warnings"] = screening.warnings;
    for (std::size_t i = 0; i < screening.datasets.size(); ++i) {
        const Dataset& dataset = screening.datasets[i];
        Json one{{"name", dataset.name}, {"group", dataset.group}, {"files", dataset.files}};
        one.update(full_json(screening.summaries[i]));
        json["datasets"].push_back(one);
    }
    return json_file(json);
}

std::string to_html(const Screening& screening) {
    constexpr std::size_t kReferencesShown = 40;
    Json data{{"version", version()},
              {"warnings", screening.warnings},
              {"reference_count", screening.references.size()}};
    for (std::size_t i = 0; i < screening.datasets.size(); ++i) {
        const Summary& summary = screening.summaries[i];
        data["datasets"].push_back({{"name", screening.datasets[i].name},
                                    {"group", screening.datasets[i].group},
                                    {"k", summary.k},
                                    {"reads", summary.dataset.reads},
                                    {"skimmed", summary.skimmed}});
    }
    const std::vector<ScreenColumn> columns = columns_of(screening);
    for (const std::size_t i : leading_references(screening, kReferencesShown)) {
        Json reference{{"name", screening.references[i].name}};
        for (const std::vector<Finding>& findings : screening.findings) {
            Json& row = reference["findings"].emplace_back();
            for (const ScreenColumn& column : columns)
                row[std::string(column.name)] = column.value(screening.references[i], findings[i]);
        }
        data["references"].push_back(reference);
    }
    return fill_page(kScreeningPage, data);
}

}  // namespace spriss
