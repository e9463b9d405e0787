#pragma once

#include <algorithm>
#include <string>

namespace spriss {

// A dataset's name as tables and trees write it: on one line, and never the start of a spreadsheet formula.
inline std::string table_name(std::string name) {
    std::ranges::replace_if(name, [](unsigned char c) { return c < ' '; }, ' ');
    // A spreadsheet takes off blanks and quotes before it looks for a formula.
    if (name.find_first_of("=+-@\" ") == 0) name.insert(0, 1, '\'');
    return name;
}

}  // namespace spriss
