#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace spriss {

using Warnings = std::vector<std::string>;

// A file that is read twice gives the same warning twice.
inline void add_warnings(Warnings& to, const Warnings& more) {
    for (const std::string& warning : more) {
        if (std::ranges::find(to, warning) == to.end()) to.push_back(warning);
    }
}

}  // namespace spriss
