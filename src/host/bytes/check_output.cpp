#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "host/bytes/destination.hpp"
#include "host/bytes/file_name.hpp"
#include "spriss/error.hpp"
#include "spriss/output_file.hpp"

namespace spriss {
namespace {

// Of files that exist, only regular ones can clash: a terminal or /dev/null can safely be used twice.
bool same_file(const std::filesystem::path& first, const std::filesystem::path& second) {
    std::error_code ignored;
    if (std::filesystem::exists(first, ignored))
        return std::filesystem::is_regular_file(first, ignored) &&
               std::filesystem::equivalent(first, second, ignored);
    const std::filesystem::path resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(follow_links(first), ignored), ignored);
    return !resolved.empty() &&
           resolved == std::filesystem::weakly_canonical(
                           std::filesystem::absolute(follow_links(second), ignored), ignored);
}

// Returns the paths, plus NAME.kmc_suf for each NAME.kmc_pre among them.
std::vector<std::string> with_suffix_files(std::vector<std::string> paths) {
    for (std::size_t i = 0, size = paths.size(); i < size; ++i) {
        if (const std::optional<std::string> second = suffix_file_of(paths[i])) paths.push_back(*second);
    }
    return paths;
}

void check_one_output(const std::string& path, const std::vector<std::string>& inputs,
                      const std::vector<std::string>& other_outputs) {
    const auto place_of = [](const std::string& output) { return output == "-" ? "/dev/stdout" : output; };
    const std::string name = path == "-" ? "standard output" : path;
    for (const std::string& input : inputs) {
        if (input.empty() || !same_file(place_of(path), input == "-" ? "/dev/stdin" : input)) continue;
        const std::string alias = input == "-" ? "standard input" : input;
        throw UsageError(fmt::format("{} is an input{}, so it cannot also be an output", name,
                                     input == path ? "" : fmt::format(" (the same file as {})", alias)));
    }
    for (const std::string& other : other_outputs) {
        if (same_file(place_of(path), place_of(other)) || (path == "-" && place_of(other) == place_of(path)))
            throw UsageError(name + " is named for two outputs, so it would overwrite another output");
    }
}

}  // namespace

void check_output(const std::string& path, const std::vector<std::string>& inputs,
                  const std::vector<std::string>& other_outputs) {
    std::vector<std::string> read(inputs.size());
    std::ranges::transform(inputs, read.begin(), file_meant_by);
    // A list of k-mers may be named with an @ before it.
    for (const std::string& input : inputs) {
        if (input.starts_with('@')) read.push_back(input.substr(1));
    }
    read = with_suffix_files(std::move(read));
    for (const std::string& file : with_suffix_files({path}))
        check_one_output(file, read, with_suffix_files(other_outputs));
}

}  // namespace spriss
