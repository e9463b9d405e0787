#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace spriss {

using Warnings = std::vector<std::string>;

// Appends the warnings that `to` lacks. Repeats are dropped, since a file that is read twice warns twice.
inline void add_warnings(Warnings& to, const Warnings& more) {
    for (const std::string& warning : more) {
        if (std::ranges::find(to, warning) == to.end()) to.push_back(warning);
    }
}

}  // namespace spriss
