#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "host/formats/table_name.hpp"
#include "host/system/memory.hpp"
#include "spriss/screen.hpp"

namespace spriss {
namespace {

template <auto kField>
double of_finding(const ScreenedReference& /*reference*/, const Finding& finding) {
    return finding.*kField;
}

template <auto kInterval, auto kEnd>
double of_interval(const ScreenedReference& /*reference*/, const Finding& finding) {
    return finding.*kInterval.*kEnd;
}

template <auto kField>
double of_reference(const ScreenedReference& reference, const Finding& /*finding*/) {
    return real(reference.*kField);
}

}  // namespace

std::vector<ScreenColumn> columns_of(const Screening& screening) {
    const bool any_whole = !std::ranges::all_of(screening.summaries, &Summary::skimmed);
    const bool any_thinned = std::ranges::any_of(screening.references,
                                                 [](const ScreenedReference& one) { return one.one_in > 1; });
    std::vector<ScreenColumn> columns;
    const auto add_if = [&](bool wanted, ScreenColumn column) {
        if (wanted) columns.push_back(column);
    };
    add_if(any_whole, {"breadth", of_finding<&Finding::breadth>});
    add_if(any_whole, {"identity", of_finding<&Finding::identity>});
    add_if(any_whole, {"depth", of_finding<&Finding::depth>});
    add_if(true, {"share", of_finding<&Finding::share>});
    add_if(screening.asked_to_skim || any_thinned,
           {"share_low", of_interval<&Finding::share_interval, &Interval::low>});
    add_if(screening.asked_to_skim || any_thinned,
           {"share_high", of_interval<&Finding::share_interval, &Interval::high>});
    add_if(true, {"kmers", of_reference<&ScreenedReference::kmers>, true});
    add_if(true, {"own_kmers", of_reference<&ScreenedReference::own_kmers>, true});
    add_if(any_whole, {"own_breadth", of_finding<&Finding::own_breadth>});
    add_if(true, {"own_share", of_finding<&Finding::own_share>});
    add_if(any_whole && any_thinned,
           {"breadth_low", of_interval<&Finding::breadth_interval, &Interval::low>});
    add_if(any_whole && any_thinned,
           {"breadth_high", of_interval<&Finding::breadth_interval, &Interval::high>});
    add_if(any_thinned, {"one_in", of_reference<&ScreenedReference::one_in>, true});
    return columns;
}

std::vector<std::size_t> leading_references(const Screening& screening, std::size_t most) {
    std::vector<double> largest(screening.references.size());
    for (const std::vector<Finding>& findings : screening.findings) {
        for (std::size_t i = 0; i < largest.size(); ++i)
            largest[i] = std::fmax(largest[i], findings[i].share);
    }
    std::vector<std::size_t> order(largest.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return std::pair(-largest[i], i); });
    order.resize(std::min(order.size(), most));
    return order;
}

void write_screening(const Screening& screening, bool names_samples, char separator, OutputFile& file) {
    const std::vector<ScreenColumn> columns = columns_of(screening);
    std::string line = names_samples ? fmt::format("sample{}reference", separator) : "reference";
    for (const ScreenColumn& column : columns) (line += separator) += column.name;
    file.write(line += '\n');
    for (std::size_t dataset = 0; dataset < screening.datasets.size(); ++dataset) {
        const std::string start =
            names_samples ? table_cell(screening.datasets[dataset].name, separator) + separator : "";
        for (std::size_t i = 0; i < screening.references.size(); ++i) {
            line = start + table_cell(screening.references[i].name, separator);
            for (const ScreenColumn& column : columns) {
                const double value = column.value(screening.references[i], screening.findings[dataset][i]);
                line += separator;
                line += std::isnan(value) ? "NaN" : fmt::format("{:.{}g}", value, column.is_whole ? 17 : 9);
            }
            file.write(line += '\n');
        }
    }
}

}  // namespace spriss
