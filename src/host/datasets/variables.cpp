#include "host/datasets/variables.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/formats/table.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// In lower case, and without blanks. Signs stay, since "HIV+" and "HIV-" are not alike.
std::string folded(std::string text) {
    std::erase(text, ' ');
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

// "None" is not among these, since it is a treatment. Nor is "-", which is the opposite of "+".
bool says_missing(const std::string& cell) {
    constexpr std::array kWords{"", "na", "n/a", "#n/a", "<na>", "nan", "null", ".", "?"};
    return std::ranges::count(kWords, folded(cell)) > 0;
}

}  // namespace

void refuse_sheet(const SampleSheet& sheet, std::string_view cause) {
    throw Error(fmt::format("{}: {}", sheet.path.empty() ? "the sample sheet" : sheet.path, cause));
}

const SheetColumn* find_column(const SampleSheet& sheet, const std::string& name) {
    std::vector<const SheetColumn*> same;
    std::vector<const SheetColumn*> alike;
    const std::string key = column_key(name);
    // A key has only ASCII letters and digits, so it cannot tell names apart that have others.
    const auto is_ascii = [](const std::string& text) {
        return std::ranges::all_of(text, [](unsigned char c) { return c < 128; });
    };
    for (const SheetColumn& column : sheet.columns) {
        if (column.name == name) same.push_back(&column);
        if (!key.empty() && column_key(column.name) == key && is_ascii(column.name + name))
            alike.push_back(&column);
    }
    if (same.empty()) same = alike;
    if (same.size() > 1) refuse_sheet(sheet, fmt::format("two columns are named '{}'", name));
    return same.empty() ? nullptr : same[0];
}

const SheetColumn& require_column(const SampleSheet& sheet, const std::string& name,
                                  std::string_view option) {
    const SheetColumn* column = find_column(sheet, name);
    if (column == nullptr) {
        std::vector<std::string> names;
        names.reserve(sheet.columns.size());
        for (const SheetColumn& one : sheet.columns) names.push_back(fmt::format("'{}'", one.name));
        throw UsageError(fmt::format("{} '{}' is not a column of {}. {}", option, name, sheet.path,
                                     names.empty() ? "That is a list with no header: give a CSV or TSV sheet"
                                                   : fmt::format("It has {}", fmt::join(names, ", "))));
    }
    if (column->values.size() != sheet.datasets.size())
        throw UsageError(fmt::format("the column '{}' must have one value for each dataset", column->name));
    if (!column->conflict.empty())
        refuse_sheet(sheet, fmt::format("in the column '{}', {}", column->name, column->conflict));
    return *column;
}

std::vector<std::string> filled_cells(const SampleSheet& sheet, const SheetColumn& column,
                                      std::span<const std::size_t> datasets) {
    std::vector<std::string> cells;
    for (const std::size_t dataset : datasets) {
        const std::string& cell = cells.emplace_back(column.values[dataset]);
        if (!says_missing(cell)) continue;
        refuse_sheet(sheet,
                     fmt::format("sample '{}' has {} in the column '{}'. Fill it in, or leave the sample out",
                                 sheet.datasets[dataset].name,
                                 cell.empty() ? "an empty cell" : fmt::format("the missing value '{}'", cell),
                                 column.name));
    }
    return cells;
}

Levels Levels::of(const std::vector<std::string>& cells) {
    Levels levels;
    std::map<std::string, std::size_t> numbers;
    for (const std::string& cell : cells) {
        const auto [place, is_new] = numbers.try_emplace(cell, numbers.size());
        if (is_new) {
            levels.names.push_back(cell);
            levels.sizes.push_back(0);
        }
        ++levels.sizes[place->second];
        levels.of_cell.push_back(place->second);
    }
    return levels;
}

std::string Levels::describe() const {
    constexpr std::size_t kMostNamed = 8;
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < std::min(names.size(), kMostNamed); ++i)
        parts.push_back(fmt::format("'{}' ({})", names[i], sizes[i]));
    if (names.size() > kMostNamed) parts.push_back(fmt::format("and {} more", names.size() - kMostNamed));
    return fmt::format("{}", fmt::join(parts, ", "));
}

Warnings Levels::warnings(std::string_view column) const {
    std::map<std::string, std::string> seen;
    for (const std::string& name : names) {
        if (const auto [place, is_new] = seen.try_emplace(folded(name), name); !is_new)
            return {fmt::format(
                "'{}' and '{}' are taken as different values of {}. If they are one, spell them alike.",
                place->second, name, column)};
    }
    return {};
}

}  // namespace spriss
