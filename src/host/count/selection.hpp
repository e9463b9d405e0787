// --distinct, --max-count and --top.
#pragma once

#include "host/results/result_data.hpp"

namespace spriss {

// Gives the options for each round of counting. With --top and no threshold, it lowers the threshold until
// the top rows all reach it. Samples grow as it falls, so the last round is most of the work.
class ThresholdSearch {
public:
    ThresholdSearch(const Options& asked, const Statistics& dataset);

    [[nodiscard]] const Options& options() const { return options_; }
    // Whether a result that was counted with those options will do. If not, they change for the next round.
    bool accepts(const ResultData& result);

private:
    const Options& asked_;
    Options options_;
};

// Leaves out the rows that the selections do not want.
ResultData select_rows(ResultData data, const Options& asked);

}  // namespace spriss
