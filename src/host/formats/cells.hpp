// The cells of one line of text, which tabs, commas, semicolons or blanks may part.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace spriss {

// One kind parts a line, so that a count of 1,234 among tabs is not taken for 1.
char separator_in(std::string_view line);

// Empty cells at the end are left out, and so are all that lie between blanks.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

std::optional<double> real_in(std::string_view text);
std::optional<std::uint64_t> whole_in(std::string_view text);

// A point parts the thousands where semicolons part the cells, so 1.000 is then not taken for 1.
inline std::optional<std::uint64_t> count_in_cell(std::string_view text, char separator) {
    return separator == ';' && text.size() > 4 && text[text.size() - 4] == '.' ? std::nullopt
                                                                               : whole_in(text);
}

}  // namespace spriss
