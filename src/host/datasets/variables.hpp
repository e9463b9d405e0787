// The columns of a sample sheet as the variables of a study: its groups and its covariates.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/system/warnings.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// Throws an Error that begins with the sheet's name.
[[noreturn]] void refuse_sheet(const SampleSheet& sheet, std::string_view cause);

// The column of just that name, or else the one that differs from it only in letter case and punctuation.
// Null if there is none.
const SheetColumn* find_column(const SampleSheet& sheet, const std::string& name);
// The same, but it throws unless there is one whose rows agree for each sample. `option` is what named it.
const SheetColumn& require_column(const SampleSheet& sheet, const std::string& name, std::string_view option);

// The cells of these datasets. Throws if one is empty, or says that its value is missing.
std::vector<std::string> filled_cells(const SampleSheet& sheet, const SheetColumn& column,
                                      std::span<const std::size_t> datasets);

// Cells as categories.
struct Levels {
    static Levels of(const std::vector<std::string>& cells);

    // As in "'case' (12), 'control' (11)".
    [[nodiscard]] std::string describe() const;
    // A warning if two names differ only in letter case or blanks, which is usually a slip.
    [[nodiscard]] Warnings warnings(std::string_view column) const;

    std::vector<std::string> names;  // in the order in which they first appear
    std::vector<std::size_t> sizes;
    std::vector<std::size_t> of_cell;
};

}  // namespace spriss
