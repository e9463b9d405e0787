#include "host/compare/tables.hpp"

#include <cmath>

#include <fmt/format.h>

#include "host/formats/table_name.hpp"

namespace spriss {

std::string coordinates_table(const Comparison& comparison, const std::vector<PrincipalAxis>& axes) {
    std::string text = "sample";
    for (std::size_t axis = 1; axis <= axes.size(); ++axis) text += fmt::format("\tPC{}", axis);
    for (std::size_t i = 0; i < comparison.datasets.size(); ++i) {
        text += '\n' + table_name(comparison.datasets[i].name);
        // Adding 0 turns the −0 that rounding can give into 0.
        for (const PrincipalAxis& axis : axes)
            text += fmt::format("\t{:.8f}", std::round(axis.coordinates[i] * 1e8) / 1e8 + 0);
    }
    return text + '\n';
}

std::string eigenvalues_table(const std::vector<PrincipalAxis>& axes) {
    std::string text = "axis\teigenvalue\tshare\n";
    for (std::size_t i = 0; i < axes.size(); ++i)
        text += fmt::format("PC{}\t{:.8g}\t{:.8g}\n", i + 1, axes[i].eigenvalue, axes[i].share);
    return text;
}

std::string permanova_table(const Comparison& comparison) {
    // As R and pandas both read them.
    const auto cell = [](double value) {
        if (std::isfinite(value)) return fmt::format("{:.10g}", value);
        return std::string(std::isnan(value) ? "NA" : "Inf");
    };
    std::string text = "distance\tF\tR2\tp\tpermutations\n";
    for (const Permanova& test : comparison.permanova) {
        text += fmt::format("{}\t{}\t{}\t{}\t{}\n", distance_name(test.distance), cell(test.f),
                            cell(test.r_squared), cell(test.p), test.permutations);
    }
    return text;
}

}  // namespace spriss
