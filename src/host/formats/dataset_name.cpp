#include <filesystem>
#include <map>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "spriss/compare.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Strips the extensions of reads, results, lists of files and compression. Any other extension stays, since
// it may be part of the name.
std::string name_without_extensions(std::filesystem::path name) {
    // A table's extension is stripped only if it comes last, apart from compression: E.csv.fq holds the reads
    // of a dataset named E.csv.
    for (bool is_last = true; name.has_extension(); name = name.stem()) {
        const FileKind kind = kind_of_name("name" + name.extension().string());
        const bool is_list = kind.extension == "txt" || kind.extension == "list";
        const bool is_table = kind.format == FileFormat::dump || kind.format == FileFormat::tsv ||
                              kind.format == FileFormat::csv;
        if (!kind.compression && !is_reads(kind.format) && !is_saved_result(kind.format) && !is_list &&
            !(is_table && is_last))
            break;
        is_last = is_last && kind.compression;
    }
    return name;
}

}  // namespace

std::string dataset_name(const std::string& input) {
    namespace fs = std::filesystem;
    if (input == "-") return "stdin";
    std::error_code ignored;
    fs::path path = input.starts_with('@') ? input.substr(1) : input;
    // A wildcard is named after what comes before it, be that a folder.
    if (const std::size_t wild = path.string().find_first_of("*?[");
        wild != std::string::npos && !fs::exists(path, ignored)) {
        const std::string start = path.string().substr(0, wild);
        path = start.substr(0, start.find_last_not_of("_-") + 1);
    }
    if (path.empty() || fs::is_directory(path, ignored)) {
        const fs::path folder = (fs::current_path(ignored) / path / "").lexically_normal().parent_path();
        return folder.has_filename() ? folder.filename() : folder;
    }
    return name_without_extensions(path.filename());
}

std::vector<std::string> distinct_names(const std::vector<std::string>& names,
                                        const std::vector<std::string>& fallbacks) {
    if (names.size() != fallbacks.size()) throw UsageError("each name needs one fallback");
    std::map<std::string, int> name_uses;
    std::map<std::string, int> fallback_uses;
    for (const std::string& name : names) ++name_uses[name];
    for (const std::string& fallback : fallbacks) ++fallback_uses[fallback];
    std::vector<std::string> distinct = names;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (name_uses[names[i]] == 1) continue;
        distinct[i] = fallback_uses[fallbacks[i]] == 1 && name_uses[fallbacks[i]] != 1
                          ? fallbacks[i]
                          : fmt::format("{} ({})", fallbacks[i], i + 1);
    }
    return distinct;
}

}  // namespace spriss
