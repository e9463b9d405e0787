#include "host/formats/file_of_files.hpp"

#include <set>

#include <fmt/format.h>

#include "host/bytes/unwrap.hpp"
#include "host/formats/table.hpp"

namespace spriss {
namespace {

// Takes the text up to one of the marks, and the mark.
std::string_view take_until(std::string_view& text, std::string_view marks) {
    const std::string_view part = text.substr(0, text.find_first_of(marks));
    text.remove_prefix(std::min(text.size(), part.size() + 1));
    return part;
}

// Simka separates the files of the two mates with a semicolon, and the files of one mate with commas. If both
// mates have the same number of files, each file is returned next to its mate's.
std::vector<std::string> files_of_line(std::string_view text) {
    std::vector<std::vector<std::string>> groups;
    while (!trim(text).empty()) {
        std::vector<std::string>& group = groups.emplace_back();
        for (std::string_view files = take_until(text, ";"); !files.empty();) {
            if (const std::string_view file = unquote(take_until(files, ",")); !file.empty())
                group.emplace_back(file);
        }
    }
    std::vector<std::string> files;
    if (groups.size() == 2 && groups[0].size() == groups[1].size()) {
        for (std::size_t i = 0; i < groups[0].size(); ++i)
            files.insert(files.end(), {groups[0][i], groups[1][i]});
    } else {
        for (const std::vector<std::string>& group : groups)
            files.insert(files.end(), group.begin(), group.end());
    }
    return files;
}

}  // namespace

std::optional<SampleSheet> parse_file_of_files(std::string_view text) {
    SampleSheet sheet;
    std::set<std::string_view> names;
    while (!text.empty()) {
        std::string_view line = unquote(take_until(text, "\r\n"));
        if (line.empty() || line.starts_with('#')) continue;
        const std::string_view name = trim(take_until(line, ":"));
        const std::vector<std::string> files = files_of_line(take_until(line, "!"));
        if (name.empty() || name.find_first_of(",;\t") != std::string_view::npos || files.empty())
            return std::nullopt;
        if (!names.insert(name).second) throw InputFault(fmt::format("two lines are for '{}'", name));
        sheet.datasets.push_back({std::string(name), files, ""});
        if (!trim(line).empty() && sheet.warnings.empty())
            sheet.warnings.emplace_back(
                "the thresholds after ! in the list of datasets were ignored: one threshold serves them "
                "all.");
    }
    return sheet.datasets.empty() ? std::nullopt : std::optional(sheet);
}

}  // namespace spriss
