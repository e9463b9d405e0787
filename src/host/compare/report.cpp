#include <cmath>
#include <span>

#include "host/compare/comparison_warnings.hpp"
#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "host/statistics/clustering.hpp"
#include "pages.hpp"
#include "spriss/doctor.hpp"

namespace spriss {
namespace {

// The HTML report must have the same bytes on any machine, so it uses `portable`, which names no file.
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

Json permanova_json(const Comparison& comparison) {
    Json tests = Json::array();
    for (const Permanova& test : comparison.permanova) {
        tests.push_back({{"distance", distance_name(test.distance)},
                         {"F", test.f},
                         {"R2", test.r_squared},
                         {"p", test.p},
                         {"permutations", test.permutations}});
    }
    return tests;
}

Json comparison_json(const Comparison& comparison) {
    return {{"datasets", datasets_json(comparison, Detail::full)},
            {"warnings", comparison.warnings},
            {"permanova", permanova_json(comparison)}};
}

// Six places keep the page small at hundreds of datasets.
Json rounded_json(std::span<const double> values) {
    Json json = Json::array();
    for (const double value : values) json.push_back(std::round(value * 1e6) / 1e6 + 0);
    return json;
}

// A page cannot hold millions of cells. So past this many datasets, neighbours in the tree share a cell.
constexpr std::size_t kMostCellsAcross = 300;

std::vector<std::size_t> leaves_in_order(const std::vector<Merge>& merges) {
    const std::size_t size = merges.size() + 1;
    std::vector<std::size_t> leaves;
    for (std::vector<std::size_t> waiting{2 * size - 2}; !waiting.empty();) {
        const std::size_t node = waiting.back();
        waiting.pop_back();
        if (node < size) {
            leaves.push_back(node);
        } else {
            waiting.insert(waiting.end(), {merges[node - size].right, merges[node - size].left});
        }
    }
    return leaves;
}

// Cuts the leaves into blocks of `pooled` neighbours, and gives the mean distance between the datasets of
// every two blocks.
Matrix pooled_matrix(const Matrix& distances, const std::vector<std::size_t>& leaves, std::size_t pooled) {
    const std::size_t across = divide_up(leaves.size(), pooled);
    Matrix means(across, std::vector<double>(across));
    Matrix pairs = means;
    for (std::size_t i = 0; i < leaves.size(); ++i) {
        for (std::size_t j = 0; j < leaves.size(); ++j) {
            means[i / pooled][j / pooled] += distances[leaves[i]][leaves[j]];
            pairs[i / pooled][j / pooled] += i == j ? 0 : 1;
        }
    }
    for (std::size_t i = 0; i < across; ++i) {
        for (std::size_t j = 0; j < across; ++j) means[i][j] /= std::max(1.0, pairs[i][j]);
    }
    return means;
}

// Its matrix is in the order of the leaves.
Json distance_json(const Comparison& comparison, Distance distance) {
    const Matrix& distances = comparison.matrix(distance);
    if (distances.empty()) return {};
    const std::vector<Merge> merges = average_linkage(distances);
    const std::vector<std::size_t> leaves = leaves_in_order(merges);
    const std::size_t pooled = divide_up(leaves.size(), kMostCellsAcross);
    Json json{{"order", leaves}, {"pooled", pooled}, {"axes", Json::array()}};
    for (const std::vector<double>& row : pooled_matrix(distances, leaves, pooled))
        json["matrix"].push_back(rounded_json(row));
    for (const Merge& merge : merges) json["merges"].push_back({merge.left, merge.right, merge.distance});
    for (const PrincipalAxis& axis : principal_coordinates(comparison, distance, 2))
        json["axes"].push_back(
            {{"share", std::round(axis.share * 1e6) / 1e6}, {"values", rounded_json(axis.coordinates)}});
    return json;
}

}  // namespace

std::string to_json(const Comparison& comparison) { return json_file(comparison_json(comparison)); }

std::string to_html(const Comparison& comparison, Distance distance) {
    Json data{{"version", version()},
              {"datasets", datasets_json(comparison, Detail::portable)},
              {"warnings", warnings_for(comparison, distance)},
              {"permanova", permanova_json(comparison)},
              {"shown", distance}};
    for (const Distance each : {Distance::bray_curtis, Distance::bray_curtis_relative, Distance::jaccard}) {
        data["distances"].push_back(distance_json(comparison, each));
    }
    return fill_page(kComparisonPage, data);
}

}  // namespace spriss
