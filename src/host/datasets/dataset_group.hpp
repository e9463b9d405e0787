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

// What a first look at a dataset found: its frequent k-mers, or the candidates for them.
struct Approximation {
    // Exact counts of any k-mers, which must ascend. A saved result gives 0 for those that it lacks.
    std::vector<std::uint64_t> tally(CountContext& context, const KmerList& kmers);

    std::optional<ScannedReads> reads;  // what it takes to count them again; nothing for a saved result
    ResultData data;
    Summary summary;          // with the threshold of the question
    std::uint64_t least = 0;  // rows with a lower stored count are no part of the question
};

// Whether a result of `count --only` may stand for a dataset.
enum class GivenKmers : std::uint8_t { refused, taken };

class DatasetGroup {
public:
    // Loads the saved results and checks the rest, so that a mismatch is found before any counting.
    // What the options leave open, k and the threshold, is taken from the saved results.
    DatasetGroup(const std::vector<Dataset>& datasets, const Options& options,
                 GivenKmers given = GivenKmers::refused);

    [[nodiscard]] Workspace& workspace() const { return *context_.workspace; }
    [[nodiscard]] CountContext& context() { return context_; }
    [[nodiscard]] const Options& options() const { return options_; }

    // Empty for reads. Its summary has the threshold that it was saved with.
    std::optional<ResultData>& saved(std::size_t index) { return saved_[index]; }
    // A saved result's summary, with the threshold of the question.
    [[nodiscard]] Summary asked_of(const ResultData& saved) const;

    // Takes the saved result, or counts a sample of the reads. In verified mode it stops at the candidates.
    Approximation approximate(std::size_t index, LaterPass later_pass);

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

// For a warning about `count` datasets, as in "gut and 3 more".
std::string name_with_others(const Dataset& dataset, std::ptrdiff_t count);

// Throws UsageError unless each dataset has a name of its own, also as a table would write it.
void check_distinct_names(const std::vector<Dataset>& datasets);

// The least stored count whose frequency, exact or estimated, reaches the summary's threshold.
std::uint64_t least_frequent(const ResultData& data, const Summary& question);

}  // namespace spriss
