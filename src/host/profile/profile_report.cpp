// The summary and the report of a profile.
#include <cmath>

#include "host/formats/page.hpp"
#include "host/formats/summary_json.hpp"
#include "host/profile/peaks.hpp"
#include "pages.hpp"
#include "spriss/doctor.hpp"
#include "spriss/profile.hpp"

namespace spriss {
namespace {

template <class Value>
Json or_null(const std::optional<Value>& value) {
    return value ? Json(*value) : Json();
}

Json figures_json(const Profile& profile) {
    Json json{{"ploidy", profile.ploidy}, {"one_in", profile.one_in}};
    Json errors;
    const GenomeModel model = profile.model.value_or(GenomeModel());
    const auto add = [&](const char* key, const std::optional<Figure>& figure) {
        json[key] = profile.model && figure ? Json(figure->value) : Json();
        errors[key] = profile.model && figure ? Json(figure->error) : Json();
    };
    add("genome_size", model.genome_size);
    if (profile.model) json["genome_size"] = std::llround(model.genome_size.value);
    add("heterozygosity", model.heterozygosity);
    add("coverage", model.coverage);
    add("error_rate", model.error_rate);
    add("repeated_share", model.repeated_share);
    json["standard_errors"] = errors;
    json["fit"] = profile.model ? Json(model.fit) : Json();
    json["valley"] = or_null(profile.valley);
    json["why_no_model"] = profile.why_no_model;
    if (!profile.assembly) return json;
    const ContigQuality& total = profile.assembly->total;
    // JSON has no infinity, so the QV of an assembly with no unsupported k-mer is written as null.
    json["qv"] = qv_of(total, profile.summary.k);
    json["completeness"] = or_null(profile.assembly->completeness);
    json["assembly"] = {{"file", total.name},
                        {"contigs", profile.assembly->contigs.size()},
                        {"length", total.length},
                        {"kmers", total.positions},
                        {"unsupported", total.unsupported}};
    return json;
}

// Each point is a count, the k-mers that have it, and those that the model expects.
Json curve_of(const Histogram& rows, std::uint64_t end, const std::optional<GenomeModel>& model) {
    Json points = Json::array();
    for (const CountBin& bin : bins_of({.rows = rows}, end))
        points.push_back({bin.middle(), bin.density(),
                          model ? std::round(10 * expected_kmers(*model, bin.middle())) / 10 : 0});
    return points;
}

// Wider steps than a fit has, since the tail is sparse.
Json log_curve_of(const Histogram& rows, const std::optional<GenomeModel>& model) {
    Json points = Json::array();
    auto row = rows.begin();
    for (CountBin bin{1, 1}; row != rows.end() && bin.first < std::uint64_t{1} << 60;
         bin = {bin.first + bin.width, 1 + bin.first / 25}) {
        for (; row != rows.end() && row->first < bin.first + bin.width; ++row) bin.kmers += real(row->second);
        points.push_back({bin.middle(), bin.density(), model ? expected_kmers(*model, bin.middle()) : 0});
    }
    return points;
}

Json worst_contigs(const AssemblyQuality& assembly, unsigned k) {
    std::vector<ContigQuality> worst(std::min<std::size_t>(assembly.contigs.size(), 20));
    std::ranges::partial_sort_copy(
        assembly.contigs, worst, [](const ContigQuality& one, const ContigQuality& other) {
            return std::tie(other.unsupported, one.name) < std::tie(one.unsupported, other.name);
        });
    Json rows = Json::array();
    for (const ContigQuality& contig : worst) {
        if (contig.unsupported > 0)
            rows.push_back({{"name", contig.name},
                            {"length", contig.length},
                            {"unsupported", contig.unsupported},
                            {"qv", qv_of(contig, k)}});
    }
    return rows;
}

}  // namespace

std::string to_json(const Profile& profile) {
    Json json = full_json(profile.summary);
    json.update(figures_json(profile));
    return json_file(json);
}

std::string to_html(const Profile& profile) {
    const auto end = static_cast<std::uint64_t>(
        profile.model ? 2.5 * profile.ploidy * profile.model->coverage.value + 2 : 101);
    Json data = figures_json(profile);
    data.update({{"version", version()},
                 {"name", profile.name},
                 {"k", profile.summary.k},
                 {"warnings", profile.summary.warnings},
                 {"linear", curve_of(profile.spectrum, end, profile.model)},
                 {"log", log_curve_of(profile.spectrum, profile.model)}});
    if (profile.assembly) {
        for (const Histogram& rows : profile.assembly->by_copies) {
            data["by_copies"].push_back({{"absent", rows.contains(0) ? rows.at(0) : 0},
                                         {"curve", curve_of(rows, end, std::nullopt)}});
        }
        data["contigs"] = worst_contigs(*profile.assembly, profile.summary.k);
    }
    return fill_page(kProfilePage, data);
}

}  // namespace spriss
