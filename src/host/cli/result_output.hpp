// What `count`, `estimate` and `combine` do with a result.
#pragma once

#include "host/cli/command.hpp"
#include "host/cli/console.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/count.hpp"

namespace spriss::cli {

OptionGroup result_options(bool with_bounds = true);

// Adds --histogram and the options that go with it.
OptionGroup with_histogram(OptionGroup group, std::string help);
// Checks those options, and says whether a histogram is wanted.
bool settle_histogram(Arguments& arguments);

class ResultOutput {
public:
    ResultOutput(const Arguments& arguments, Outputs& outputs);

    // Writes and commits everything, and gives the closing summary.
    void finish(const Result& result, std::string (*describe)(const Summary&) = describe_run);
    void finish(const Spectrum& spectrum);

    // True for -o /dev/null.
    [[nodiscard]] bool discards_rows() const;

private:
    using HistogramWriter = std::function<Warnings(std::uint64_t max_count, OutputFile&)>;
    // `result` is null if there are no rows to write.
    void write_all(Summary summary, const Result* result, const HistogramWriter& histogram,
                   std::string (*describe)(const Summary&));

    const Arguments& arguments_;
    Outputs& outputs_;
    Format format_;
    OutputFile& rows_;
    OutputFile* summary_;
    OutputFile* histogram_;
};

}  // namespace spriss::cli
