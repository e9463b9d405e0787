#include "host/groups/covariate.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <set>

#include <fmt/format.h>

#include "host/datasets/variables.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

constexpr std::string_view kAsNumber = "=number";
constexpr std::string_view kAsCategory = "=category";

// A comma is taken as a decimal point, and blanks may part the thousands, as much of the world writes them.
std::optional<double> number_in(std::string cell) {
    constexpr std::string_view kMinusSign = "\xe2\x88\x92";
    if (cell.starts_with(kMinusSign)) cell.replace(0, kMinusSign.size(), "-");
    for (const std::string_view blank : {" ", "\xc2\xa0", "\xe2\x80\xaf"}) {
        for (std::size_t at = cell.find(blank); at != std::string::npos; at = cell.find(blank, at + 1)) {
            const std::size_t next = at + blank.size();
            if (std::min(cell.size(), cell.find_first_not_of("0123456789", next)) == next + 3)
                cell.erase(at, blank.size());
        }
    }
    if (cell.starts_with('+')) cell.erase(0, 1);
    std::ranges::replace(cell, ',', '.');
    double value = 0;
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
    if (error != std::errc() || end != cell.data() + cell.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

// Finds a cell such as "1,250", whose comma may mark either thousands or decimals. The doubt does not matter
// if all cells are written that way, and another cell such as "1,25" shows that commas are decimal points.
// Returns null in those cases.
const std::string* find_doubtful_comma(const std::vector<std::string>& cells) {
    const auto has_comma = [](const std::string& cell) { return cell.find(',') != std::string::npos; };
    const auto may_be_thousands = [&](const std::string& cell) {
        return has_comma(cell) && cell.find(',') + 4 == cell.size() && !cell.starts_with("0,");
    };
    const auto doubtful = std::ranges::count_if(cells, may_be_thousands);
    if (doubtful == 0 || doubtful == std::ssize(cells) || doubtful < std::ranges::count_if(cells, has_comma))
        return nullptr;
    return &*std::ranges::find_if(cells, may_be_thousands);
}

// Whether the values look like numbers of batches, plates or subjects: a few whole numbers, each shared by
// several samples.
bool look_like_labels(const LinearModel::Column& numbers) {
    const std::set<double> values(numbers.begin(), numbers.end());
    return values.size() > 2 && 2 * values.size() <= numbers.size() &&
           std::ranges::all_of(values, [](double one) { return one == std::floor(one); });
}

// A category of one sample fits that sample exactly, which then tells nothing about the group.
Warnings warn_of_lone_samples(const std::string& name, const Levels& levels) {
    const auto lone = std::ranges::find(levels.sizes, 1U);
    if (lone == levels.sizes.end()) return {};
    return {
        fmt::format("the covariate '{}' was taken as {} categories. Samples that are alone in theirs add "
                    "nothing to the test, and "
                    "there are {}. If it is a quantity, write cells such as '{}' as plain numbers.",
                    name, levels.names.size(), std::ranges::count(levels.sizes, 1U),
                    levels.names[static_cast<std::size_t>(lone - levels.sizes.begin())])};
}

std::vector<LinearModel::Column> indicators(const Levels& levels) {
    std::vector<LinearModel::Column> terms(levels.names.size() - 1,
                                           LinearModel::Column(levels.of_cell.size()));
    for (std::size_t i = 0; i < levels.of_cell.size(); ++i) {
        if (levels.of_cell[i] > 0) terms[levels.of_cell[i] - 1][i] = 1;
    }
    return terms;
}

// What follows the column's name, if it is a kind.
std::string_view stated_kind(const SampleSheet& sheet, const std::string& given) {
    if (std::ranges::count(sheet.columns, given, &SheetColumn::name) > 0) return {};
    if (given.ends_with(kAsNumber)) return kAsNumber;
    return given.ends_with(kAsCategory) ? kAsCategory : std::string_view();
}

}  // namespace

std::string Covariate::with_kind() const {
    return fmt::format("{}{}", column.name, is_number ? kAsNumber : kAsCategory);
}

Covariate read_covariate(const SampleSheet& sheet, const std::string& given,
                         std::span<const std::size_t> datasets, Warnings& warnings) {
    const std::string_view kind = stated_kind(sheet, given);
    const std::string bare_name = given.substr(0, given.size() - kind.size());
    const SheetColumn& column = require_column(sheet, bare_name, "--covariate");
    const std::string& name = column.name;
    const std::vector<std::string> cells = filled_cells(sheet, column, datasets);
    LinearModel::Column numbers;
    for (const std::string& cell : cells) {
        if (const std::optional<double> number = number_in(cell)) numbers.push_back(*number);
    }
    if (kind == kAsCategory || (kind.empty() && 2 * numbers.size() < cells.size() &&
                                std::set(numbers.begin(), numbers.end()).size() < 3)) {
        const Levels levels = Levels::of(cells);
        add_warnings(warnings, levels.warnings(fmt::format("'{}'", name)));
        if (levels.names.size() == cells.size()) {
            refuse_sheet(
                sheet,
                fmt::format("the covariate '{}' was taken as categories, and each sample has its own, so "
                            "nothing is left to compare. If it is a quantity, write cells such as '{}' as "
                            "plain numbers",
                            name, cells[0]));
        }
        add_warnings(warnings, warn_of_lone_samples(name, levels));
        return {{name, cells}, false, indicators(levels)};
    }

    if (const auto word = std::ranges::find_if_not(
            cells, [](const std::string& cell) { return number_in(cell).has_value(); });
        word != cells.end()) {
        refuse_sheet(
            sheet,
            fmt::format("sample '{1}' has '{2}' in the column '{0}', which is not a number. Correct it, or "
                        "if the column holds labels, give --covariate {0}{3}",
                        name, sheet.datasets[datasets[static_cast<std::size_t>(word - cells.begin())]].name,
                        *word, kAsCategory));
    }
    if (const std::string* cell = find_doubtful_comma(cells)) {
        refuse_sheet(
            sheet,
            fmt::format("in the column '{}', the comma of '{}' may mark thousands or decimals. Write the "
                        "numbers with no commas",
                        name, *cell));
    }
    if (kind.empty() && look_like_labels(numbers)) {
        warnings.push_back(fmt::format(
            "the covariate '{0}' holds numbers, so it was taken as a quantity with a steady effect. "
            "If they are labels, as of batches, give --covariate {0}{1}. If not, give {0}{2}.",
            name, kAsCategory, kAsNumber));
    }
    const bool varies = std::ranges::min(numbers) != std::ranges::max(numbers);
    return {{name, cells}, true, std::vector(varies ? 1 : 0, numbers)};
}

}  // namespace spriss
