#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/statistics/linear_model.hpp"
#include "host/system/warnings.hpp"
#include "spriss/compare.hpp"

namespace spriss {

struct Covariate {
    // As "batch=category".
    [[nodiscard]] std::string with_kind() const;

    SheetColumn column;  // with the cells of the chosen datasets alone
    bool is_number = false;
    // Its columns in the model: the numbers, or for each category but the first, 1 for its members. None if
    // it never varies.
    std::vector<LinearModel::Column> terms;
};

// `given` is a column's name, with "=number" or "=category" if need be. Throws if the cells leave doubt.
Covariate read_covariate(const SampleSheet& sheet, const std::string& given,
                         std::span<const std::size_t> datasets, Warnings& warnings);

}  // namespace spriss
