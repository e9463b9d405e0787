#pragma once

#include <algorithm>
#include <cctype>
#include <string>
#include <string_view>

#include "host/formats/table.hpp"

namespace spriss {

// A number, a truth value, or the name of a cell, such as AB12.
inline bool is_spreadsheet_term(std::string term) {
    std::ranges::transform(term, term.begin(),
                           [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    const std::size_t letters = std::min(term.size(), term.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
    const std::string rest = term.substr(letters);
    if (letters == 0) return rest.find_first_not_of("0123456789.e") == std::string::npos;
    return term == "true" || term == "false" ||
           (letters <= 3 && !rest.empty() && rest.find_first_not_of("0123456789") == std::string::npos);
}

// Whether a spreadsheet would compute what follows a sign, as in +A1 and -2-3. It leaves a word such as -80C
// alone, and a single number stays that number.
inline bool computes_after_sign(std::string_view text) {
    const auto is_wordy = [](unsigned char c) {
        return std::isalnum(c) != 0 || c > 127 || c == '_' || c == '.' || c == '-' || c == ' ';
    };
    if (!std::ranges::all_of(text, is_wordy)) return true;
    if (text.find_first_not_of("0123456789.") == std::string_view::npos) return false;
    for (std::size_t start = 0; start < text.size();) {
        const std::size_t end = std::min(text.size(), text.find_first_of("- ", start));
        if (!is_spreadsheet_term(std::string(text.substr(start, end - start)))) return false;
        start = end + 1;
    }
    return true;
}

// A name, as of a dataset, as tables and trees write it: on one line, and never the start of a spreadsheet
// formula.
inline std::string table_name(std::string name) {
    std::ranges::replace_if(name, [](unsigned char c) { return c < ' '; }, ' ');
    // A spreadsheet takes off blanks and quotes before it looks.
    if (name.find_first_of("=\" ") == 0 ||
        (name.find_first_of("+-@") == 0 && computes_after_sign(name.substr(1))))
        name.insert(0, 1, '\'');
    return name;
}

// `table_name`, quoted if need be for a table with this separator.
inline std::string table_cell(const std::string& name, char separator) {
    const std::string text = table_name(name);
    return separator == ',' && text.find_first_of(",\"") != std::string::npos ? quote(text, '"') : text;
}

}  // namespace spriss
