// MultiQC's "custom content". A file gives one section, and files that have the same id are merged, so a
// pipeline may screen each sample by itself.
#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "host/formats/json.hpp"
#include "host/formats/table_name.hpp"
#include "spriss/error.hpp"
#include "spriss/screen.hpp"

namespace spriss {
namespace {

constexpr std::string_view kPlotEnding = "_mqc.json";
constexpr std::string_view kTableEnding = "_mqc.tsv";
constexpr const char* kDescription =
    "The percentage of each sample's k-mer positions that each reference holds, from spriss screen.";

// MultiQC puts names into its page as HTML, and takes a line with # for a comment. So such signs are
// replaced.
std::vector<std::string> safe_names(std::vector<std::string> names) {
    std::set<std::string> taken;
    for (std::size_t i = 0; i < names.size(); ++i) {
        std::ranges::replace_if(
            names[i], [](char c) { return std::string_view("<>&\"'\\#").find(c) != std::string_view::npos; },
            '_');
        if (table_name(names[i]).starts_with('\'')) names[i].insert(0, 1, '_');
        names[i] = table_name(names[i]);
        while (!taken.insert(names[i]).second) names[i] += fmt::format("_{}", i + 1);
    }
    return names;
}

// By sample, and then by reference.
Json percentages(const Screening& screening) {
    constexpr std::size_t kMostShown = 20;
    std::vector<std::size_t> shown = leading_references(screening, kMostShown);
    std::erase_if(shown, [&](std::size_t i) { return screening.references[i].kmers == 0; });
    std::vector<std::string> samples(screening.datasets.size());
    std::vector<std::string> references(shown.size());
    std::ranges::transform(screening.datasets, samples.begin(), &Dataset::name);
    std::ranges::transform(shown, references.begin(),
                           [&](std::size_t i) { return screening.references[i].name; });
    samples = safe_names(samples);
    references = safe_names(references);
    Json json;
    for (std::size_t sample = 0; sample < samples.size(); ++sample) {
        Json& row = json[samples[sample]] = Json::object();
        for (std::size_t i = 0; i < shown.size(); ++i)
            row[references[i]] = std::round(1e8 * screening.findings[sample][shown[i]].share) / 1e6;
    }
    return json;
}

// References may share k-mers, so their bars are asked to stand side by side. Old versions stack them anyway.
std::string as_plot(const Json& data) {
    return json_file({{"id", "spriss_screen_plot"},
                      {"section_name", "Screen: plot"},
                      {"description", kDescription},
                      {"plot_type", "bargraph"},
                      {"pconfig",
                       {{"id", "spriss_screen_bars"},
                        {"title", "spriss: what is in the reads"},
                        {"ylab", "% of k-mer positions"},
                        {"stacking", "group"},
                        {"cpswitch", false},
                        {"tt_decimals", 4},
                        {"tt_suffix", "%"}}},
                      {"data", data}});
}

std::string as_table(const Json& data) {
    std::string text = fmt::format(
        "# id: spriss_screen_table\n# section_name: \"Screen: table\"\n# description: \"{}\"\n# plot_type: "
        "table\n"
        "# pconfig:\n#     id: spriss_screen_shares\n# headers:\n",
        kDescription);
    for (const auto& column : data.front().items())
        text += fmt::format("#     '{}': {{format: '{{:,.3f}}', min: 0}}\n", column.key());
    text += "Sample";
    for (const auto& column : data.front().items()) text += '\t' + column.key();
    for (const auto& row : data.items()) {
        text += '\n' + row.key();
        for (const Json& share : row.value()) text += fmt::format("\t{:.6f}", share.get<double>());
    }
    return text + '\n';
}

}  // namespace

bool is_multiqc_name(const std::string& path) {
    return path.ends_with(kPlotEnding) || path.ends_with(kTableEnding);
}

void write_multiqc(const Screening& screening, OutputFile& file) {
    if (!is_multiqc_name(file.path()))
        throw UsageError(fmt::format("{}: MultiQC finds only a name that ends in {} or {}", file.path(),
                                     kPlotEnding, kTableEnding));
    const Json data = percentages(screening);
    file.write(file.path().ends_with(kPlotEnding) ? as_plot(data) : as_table(data));
}

}  // namespace spriss
