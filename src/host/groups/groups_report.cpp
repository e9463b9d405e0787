// The summary and the report of a group test.
#include <cmath>

#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "pages.hpp"
#include "spriss/doctor.hpp"
#include "spriss/groups.hpp"

namespace spriss {
namespace {

Json test_json(const GroupTest& test, Json (&summary_json)(const Summary&)) {
    Json json{{"by", test.design.by},
              {"groups", test.design.groups},
              {"covariates", test.design.covariates},
              {"fdr", test.design.fdr},
              {"tested", test.tested},
              {"hits", test.hits.size()},
              {"rising_hits",
               std::ranges::count_if(test.hits, [](const GroupHit& hit) { return hit.log2_ratio > 0; })},
              {"contig_count", test.contigs.size()},
              {"residual_freedom", test.residual_freedom},
              {"prior_freedom", test.prior_freedom},
              {"prior_variance", test.prior_variance},
              {"p_histogram", test.p_histogram},
              {"notes", test.notes},
              {"warnings", test.warnings},
              {"datasets", Json::array()},
              {"contigs", Json::array()}};
    for (std::size_t i = 0; i < test.datasets.size(); ++i) {
        Json dataset{{"name", test.datasets[i].name},
                     {"group", test.datasets[i].group},
                     {"size_factor", test.size_factors[i]}};
        dataset.update(summary_json(test.summaries[i]));
        json["datasets"].push_back(dataset);
    }
    for (const GroupContig& contig : test.contigs) {
        if (contig.abundances.empty()) break;
        json["contigs"].push_back({{"name", contig.name},
                                   {"length", contig.sequence.size()},
                                   {"kmers", contig.kmers},
                                   {"log2_ratio", contig.log2_ratio},
                                   {"q", contig.q},
                                   {"circular", contig.circular},
                                   {"known", contig.known},
                                   {"abundances", contig.abundances}});
    }
    return json;
}

}  // namespace

std::string to_json(const GroupTest& test) {
    Json json = test_json(test, full_json);
    for (std::size_t i = 0; i < test.datasets.size(); ++i)
        json["datasets"][i]["files"] = test.datasets[i].files;
    json["seconds"] = test.seconds;
    return json_file(json);
}

std::string to_html(const GroupTest& test) {
    const auto three_places = [](double value) { return std::round(value * 1e3) / 1e3; };
    Json data = test_json(test, portable_json);
    data["version"] = version();
    for (std::size_t i = 0; i < data["contigs"].size(); ++i)
        data["contigs"][i]["sequence"] = test.contigs[i].sequence;
    Json& points = data["volcano"] = Json::array();
    for (const VolcanoPoint& point : test.volcano)
        points.push_back(
            {three_places(point.log2_ratio), three_places(point.minus_log10_p), point.kmers, point.are_hits});
    return fill_page(kGroupsPage, data);
}

}  // namespace spriss
