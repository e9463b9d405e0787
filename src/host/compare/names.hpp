#pragma once

#include <algorithm>
#include <cctype>
#include <string>

namespace spriss {

// A dataset's name as tables and trees write it: on one line, and never the start of a spreadsheet formula.
inline std::string table_name(std::string name) {
    std::ranges::replace_if(name, [](unsigned char c) { return c < ' '; }, ' ');
    // A sign before a word, as in -80C, computes nothing. A spreadsheet takes off blanks and quotes before it
    // looks.
    const auto is_wordy = [](unsigned char c) {
        return std::isalnum(c) != 0 || c > 127 || c == '_' || c == '.' || c == '-' || c == ' ';
    };
    if (name.find_first_of("=\" ") == 0 ||
        (name.find_first_of("+-@") == 0 && !std::all_of(name.begin() + 1, name.end(), is_wordy)))
        name.insert(0, 1, '\'');
    return name;
}

}  // namespace spriss
