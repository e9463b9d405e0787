#pragma once

#include <string>

#include "host/results/merge.hpp"

namespace spriss {

// The summary and provenance of a combination of several results, gathered as each is done with.
class Combination {
public:
    explicit Combination(const MergeRule& rule);

    // In the order of the inputs.
    void add(const std::string& name, const ResultData& input);

    // Gives the merged rows their summary and provenance.
    void describe(ResultData& merged) const;

private:
    void warn(const std::string& warning);

    MergeRule rule_;
    Summary summary_;
    Provenance provenance_;
    bool reads_known_ = true;
    std::size_t inputs_ = 0;
};

}  // namespace spriss
