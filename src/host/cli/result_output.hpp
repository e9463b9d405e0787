// What `count` and `estimate` do with a result.
#pragma once

#include "host/cli/command.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/result.hpp"

namespace spriss::cli {

OptionGroup result_options();

class ResultOutput {
public:
    ResultOutput(const Arguments& arguments, Outputs& outputs);

    // Writes and commits everything, and gives the closing summary.
    void finish(const Result& result);

private:
    Outputs& outputs_;
    bool quiet_;
    Format format_;
    OutputFile& rows_;
    OutputFile* summary_;
    OutputFile* histogram_;
};

// The extension that tells a file's format, past any ".gz", in lower case.
std::string format_extension(std::string path);

}  // namespace spriss::cli
