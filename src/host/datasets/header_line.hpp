#pragma once

#include <string>
#include <vector>

#include "host/formats/table_name.hpp"
#include "spriss/compare.hpp"

namespace spriss {

// The first line of a table that has a column for each dataset.
inline std::string header_line(std::string corner, const std::vector<Dataset>& datasets,
                               char separator = '\t') {
    for (const Dataset& dataset : datasets) corner += separator + table_cell(dataset.name, separator);
    return corner += '\n';
}

}  // namespace spriss
