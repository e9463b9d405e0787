// The cells of one line of text, which may be separated by tabs, commas, semicolons or blanks.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace spriss {

// Picks a single separator for the line, so that a count of 1,234 in a tab-separated line is not read as 1.
char separator_in(std::string_view line);

// Empty cells at the end of the line are left out. If the separator is a blank, all empty cells are.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

std::optional<double> real_in(std::string_view text);
std::optional<std::uint64_t> whole_in(std::string_view text);

// Locales that separate cells with semicolons group thousands with a point. In such a table 1.000 is
// rejected, so that it is not read as 1.
inline std::optional<std::uint64_t> count_in_cell(std::string_view text, char separator) {
    return separator == ';' && text.size() > 4 && text[text.size() - 4] == '.' ? std::nullopt
                                                                               : whole_in(text);
}

}  // namespace spriss
