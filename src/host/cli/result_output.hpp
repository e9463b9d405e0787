// What `count`, `estimate` and `combine` do with a result.
#pragma once

#include "host/cli/command.hpp"
#include "host/cli/console.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/result.hpp"

namespace spriss::cli {

OptionGroup result_options(bool with_bounds = true);

class ResultOutput {
public:
    ResultOutput(const Arguments& arguments, Outputs& outputs);

    // Writes and commits everything, and gives the closing summary.
    void finish(const Result& result, std::string (*describe)(const Summary&) = describe_run);

private:
    const Arguments& arguments_;
    Outputs& outputs_;
    Format format_;
    OutputFile& rows_;
    OutputFile* summary_;
    OutputFile* histogram_;
};

}  // namespace spriss::cli
