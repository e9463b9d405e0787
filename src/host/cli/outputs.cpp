#include "host/cli/outputs.hpp"

#include <filesystem>

#include <fmt/core.h>

#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

namespace fs = std::filesystem;

// Devices such as a terminal or /dev/null can be used twice.
bool same_file(const fs::path& first, const fs::path& second) {
    std::error_code ignored;
    if (fs::exists(first, ignored))
        return fs::is_regular_file(first, ignored) && fs::equivalent(first, second, ignored);
    const fs::path resolved = fs::weakly_canonical(fs::absolute(first, ignored), ignored);
    return !resolved.empty() && resolved == fs::weakly_canonical(fs::absolute(second, ignored), ignored);
}

}  // namespace

Outputs::Outputs(const Arguments& arguments)
    : inputs_{arguments.options.reference, arguments.plan, arguments.fasta, arguments.samples} {
    constexpr std::size_t kMostOutputs = 16;
    files_.reserve(kMostOutputs);
}

std::vector<std::string> Outputs::inputs(const std::vector<std::string>& operands) {
    if (operands.empty()) throw UsageError("no input was given. Name a file, or - for standard input");
    std::vector<std::string> paths = expand_lists(operands);
    protect(paths);
    for (const std::string& operand : operands) {
        if (operand.starts_with('@')) inputs_.push_back(operand.substr(1));
    }
    return paths;
}

OutputFile& Outputs::open(const std::string& path) {
    const bool is_stdout = path.empty() || path == "-";
    const std::string place = is_stdout ? "/dev/stdout" : path;
    for (const std::string& input : inputs_) {
        if (!input.empty() && same_file(place, input == "-" ? "/dev/stdin" : input)) {
            throw UsageError(fmt::format("{} is an input, so it cannot also be an output", input));
        }
    }
    for (const std::string& other : paths_) {
        if (same_file(place, other) || (place == other && is_stdout)) {
            throw UsageError(
                fmt::format("{} is named for two outputs", is_stdout ? "standard output" : path));
        }
    }
    paths_.push_back(place);
    return files_.emplace_back(is_stdout ? "-" : path);
}

void Outputs::commit() {
    for (OutputFile& file : files_) file.finish();
    for (OutputFile& file : files_) file.commit();
}

}  // namespace spriss::cli
