// Several datasets, each reads or a saved result, brought under one question.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/count/steps.hpp"
#include "host/results/question.hpp"
#include "spriss/compare.hpp"

namespace spriss {

class DatasetGroup {
public:
    // Loads the saved results and checks the rest, so that a mismatch is found before any counting.
    // What the options leave open, k and the threshold, is taken from the saved results.
    DatasetGroup(const std::vector<Dataset>& datasets, const Options& options);

    [[nodiscard]] Workspace& workspace() const { return *context_.workspace; }
    [[nodiscard]] CountContext& context() { return context_; }
    [[nodiscard]] const Options& options() const { return options_; }

    // Empty for reads. Its summary has the threshold that it was saved with.
    std::optional<ResultData>& saved(std::size_t index) { return saved_[index]; }
    // A saved result's summary, with the threshold of the question.
    [[nodiscard]] Summary asked_of(const ResultData& saved) const;

    // Those of each dataset, and those about the datasets together.
    [[nodiscard]] Warnings warnings(const std::vector<Summary>& summaries) const;

    // Says what was taken from the saved results, if anything.
    std::vector<std::string> notes;

private:
    [[nodiscard]] Question question_for(const ResultData& saved, const std::string& threshold_advice) const;

    const std::vector<Dataset>& datasets_;
    Options options_;
    CountContext context_;
    std::vector<std::optional<ResultData>> saved_;
    Warnings repeats_;
};

// The least stored count whose frequency, exact or estimated, reaches the summary's threshold.
std::uint64_t least_frequent(const ResultData& data, const Summary& question);

}  // namespace spriss
