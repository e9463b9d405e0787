#include <filesystem>

#include <fmt/core.h>

#include "host/bytes/unwrap.hpp"
#include "host/reads/read_block.hpp"
#include "spriss/count.hpp"

namespace spriss {
namespace {

std::vector<std::string> parse_list(Stream& stream) {
    std::vector<std::string> paths;
    LineReader lines(stream);
    while (const std::optional<std::string_view> line = lines.next()) {
        std::string_view path = trim(*line);
        // Windows's "Copy as path" and spreadsheets add quotes.
        if (path.size() >= 2 && path.starts_with('"') && path.ends_with('"'))
            path = trim(path.substr(1, path.size() - 2));
        if (path.empty() || path.starts_with('#')) continue;
        std::error_code ignored;
        if (path != "-" &&
            (path.find('\0') != std::string_view::npos || !std::filesystem::exists(path, ignored))) {
            throw InputFault(
                fmt::format("line {}: there is no file '{}'. A list has one path a line, relative to the "
                            "working directory",
                            lines.number(), path.substr(0, 200)));
        }
        if (paths.size() == kMaxInputs)
            throw InputFault(fmt::format("it lists more than {} files", kMaxInputs));
        paths.emplace_back(path);
    }
    if (paths.empty()) throw InputFault("it lists no files");
    return paths;
}

}  // namespace

std::vector<std::string> expand_lists(const std::vector<std::string>& inputs) {
    std::vector<std::string> paths;
    for (const std::string& input : inputs) {
        const std::vector<std::string> listed =
            input.starts_with('@') ? parse_file(input.substr(1), nullptr, parse_list) : std::vector{input};
        paths.insert(paths.end(), listed.begin(), listed.end());
    }
    return paths;
}

}  // namespace spriss
