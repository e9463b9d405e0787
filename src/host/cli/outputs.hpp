#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/cli/command.hpp"
#include "spriss/output_file.hpp"

namespace spriss::cli {

// A command's output files. They are opened before the work, and none appears unless all were written.
class Outputs {
public:
    // No output may be one of the files that the arguments name for reading.
    explicit Outputs(const Arguments& arguments);

    // Nor any of these. Call it before `open`.
    void protect(const std::vector<std::string>& paths) {
        inputs_.insert(inputs_.end(), paths.begin(), paths.end());
    }
    // Expands lists, and protects every file met.
    std::vector<std::string> inputs(const std::vector<std::string>& operands);

    // An empty path is stdout.
    OutputFile& open(const std::string& path);
    // Null for an empty path.
    OutputFile* open_if_named(const std::string& path) { return path.empty() ? nullptr : &open(path); }
    // For a library call that takes its files side by side.
    std::span<OutputFile> opened() { return files_; }
    void commit();

private:
    std::vector<std::string> inputs_;
    std::vector<std::string> paths_;
    std::vector<OutputFile> files_;  // never moved: room for all is reserved
};

}  // namespace spriss::cli
