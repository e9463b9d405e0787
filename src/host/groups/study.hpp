// From a sample sheet to a linear model that can answer the question, or to a refusal that says why not.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/statistics/linear_model.hpp"
#include "host/system/warnings.hpp"
#include "spriss/groups.hpp"

namespace spriss {

struct Study {
    // It opens no file of reads.
    static Study of(const SampleSheet& sheet, const GroupOptions& asked, const Options& options);

    GroupOptions design;
    std::vector<Dataset> datasets;
    std::vector<std::size_t> group_of;  // for each dataset, 0 or 1
    std::array<std::size_t, 2> group_sizes{};
    std::vector<SheetColumn> covariates;  // with the cells of these datasets
    LinearModel model;
    std::vector<std::string> notes;
    Warnings warnings;
};

}  // namespace spriss
