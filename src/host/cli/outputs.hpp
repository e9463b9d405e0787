#pragma once

#include <span>
#include <string>
#include <vector>

#include "host/bytes/file_name.hpp"
#include "host/cli/command.hpp"
#include "host/system/warnings.hpp"
#include "spriss/count.hpp"
#include "spriss/output_file.hpp"

namespace spriss::cli {

// A command's output files, and its warnings. The files are opened before the work, and none appears unless
// all were written.
class Outputs {
public:
    using Formats = std::vector<FileFormat>;

    // No output may be one of the files that the arguments name for reading.
    explicit Outputs(const Arguments& arguments);

    // Nor any of these. Call it before `open`.
    void protect(const std::vector<std::string>& paths) {
        inputs_.insert(inputs_.end(), paths.begin(), paths.end());
    }
    // Expands folders, wildcards and lists, and protects every file met.
    std::vector<std::string> inputs(const std::vector<std::string>& operands,
                                    decltype(&expand_inputs) expand = expand_inputs);

    // Of the main output: that of --format, else of its name, else the first.
    FileFormat choose_format(const Formats& formats);
    // An empty path is stdout.
    OutputFile& open(const std::string& path);
    // Null for an empty path. Its name may state one of `formats`, or none.
    OutputFile* open_if_named(const std::string& path, const Formats& formats);
    OutputFile* open_summary() { return open_if_named(arguments_.summary, {FileFormat::json}); }
    // Those of -o and -O. Call it before any other `open`.
    std::span<OutputFile> open_for_reads();
    void commit();

    // Notes these, and returns all so far, for a summary.
    const Warnings& collect(const Warnings& warnings);
    // Also prints those that are not yet printed. The last go after the closing summary, where they are seen.
    void warn(const Warnings& warnings = {});

private:
    const Arguments& arguments_;
    std::vector<std::string> inputs_;
    std::vector<std::string> paths_;
    std::vector<OutputFile> files_;  // never moved: room for all is reserved
    Warnings warnings_;
    std::size_t printed_ = 0;
};

}  // namespace spriss::cli
