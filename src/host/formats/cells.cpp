#include "host/formats/cells.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "host/bytes/unwrap.hpp"
#include "host/formats/table.hpp"

namespace spriss {

char separator_in(std::string_view line) {
    if (trim(line).find('\t') != std::string_view::npos) return '\t';
    bool is_quoted = false;
    for (const char c : line) {
        is_quoted = is_quoted != (c == '"');
        if (!is_quoted && (c == ',' || c == ';')) return c;
    }
    return trim(line).find(' ') == std::string_view::npos ? '\t' : ' ';
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
    cells.clear();
    for (std::size_t start = 0; start < line.size();) {
        std::size_t end = std::min(line.size(), line.find(separator, start));
        while (end < line.size() && std::ranges::count(line.substr(start, end - start), '"') % 2 != 0)
            end = std::min(line.size(), line.find(separator, end + 1));
        const std::string_view cell = unquote(line.substr(start, end - start));
        if (!cell.empty() || separator != ' ') cells.push_back(cell);
        start = end + 1;
    }
    while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

std::optional<double> real_in(std::string_view text) {
    double number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

std::optional<std::uint64_t> whole_in(std::string_view text) {
    std::uint64_t count = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
    if (error == std::errc() && end == text.end()) return count;
    // R writes 100000 as 1e+05, so that notation is accepted, but only below 1e11. From there on it may come
    // from a spreadsheet, which has rounded the number.
    const double number = real_in(text).value_or(-1);
    if (number >= 0 && number < 1e11 && number == std::floor(number))
        return static_cast<std::uint64_t>(number);
    return std::nullopt;
}

}  // namespace spriss
