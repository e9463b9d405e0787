#include "host/formats/file_list.hpp"

#include <glob.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <set>

#include <fmt/format.h>

#include "host/bytes/file_name.hpp"
#include "host/bytes/unwrap.hpp"
#include "host/formats/index_reads.hpp"
#include "host/formats/table.hpp"
#include "host/reads/open_reads.hpp"

namespace spriss {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kWildcards = "*?[";

fs::file_type type_of(const std::string& path) {
    std::error_code ignored;
    return fs::status(path, ignored).type();
}

// Expands "~/", $NAME and ${NAME}, which QIIME 2's manifests use. A variable that is not set is left as it
// is.
std::string with_variables(std::string word) {
    if (word.starts_with("~/")) word.replace(0, 1, "$HOME");
    for (std::size_t at = word.find('$'); at != std::string::npos; at = word.find('$', at + 1)) {
        const std::size_t braces = word[at + 1] == '{' ? 1 : 0;
        const auto start = word.begin() + static_cast<std::ptrdiff_t>(at + 1 + braces);
        const std::string name(start, std::find_if(start, word.end(), [](unsigned char c) {
                                   return std::isalnum(c) == 0 && c != '_';
                               }));
        const char* value = secure_getenv(name.c_str());
        if (value == nullptr || *value == '\0' || (braces == 1 && word[at + 2 + name.size()] != '}'))
            continue;
        word.replace(at, 1 + name.size() + 2 * braces, value);
        at += std::string_view(value).size() - 1;
    }
    return word;
}

// The (folder, path) pairs at which to look for a file argument, best first. The literal path comes before
// the one with variables expanded, and the working directory before the folder of `origin`.
std::vector<std::pair<fs::path, std::string>> places_of(const std::string& word, const std::string& origin) {
    std::vector<std::pair<fs::path, std::string>> places;
    for (const std::string& form : {word, with_variables(word)}) {
        places.emplace_back("", form);
        if (!origin.empty()) places.emplace_back(fs::path(origin).parent_path(), form);
    }
    return places;
}

// The paths that match a wildcard, sorted bytewise whatever the locale. Hidden files, indexes and checksums
// are left out unless the pattern asks for them.
std::vector<std::string> matches(const std::string& folder, const std::string& pattern) {
    std::string escaped;
    for (const char c : folder)
        escaped.append(c == '\\' || kWildcards.find(c) != std::string_view::npos ? "\\" : "") += c;
    glob_t found{};
    const std::unique_ptr<glob_t, decltype(&globfree)> owner(&found, globfree);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): only with GLOB_TILDE
    if (glob((fs::path(escaped) / pattern).c_str(), GLOB_NOSORT, nullptr, &found) != 0) return {};
    std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    if (kind_of_name(pattern).format != FileFormat::index)
        std::erase_if(paths,
                      [](const std::string& path) { return kind_of_name(path).format == FileFormat::index; });
    std::ranges::sort(paths);
    return paths;
}

// `here` and `beside` are the first files that a word names in the working directory, and beside its origin.
void warn_if_ambiguous(const std::string& here, const std::string& beside, const std::string& origin,
                       Warnings& warnings) {
    constexpr std::size_t kMostWarnings = 10;
    std::error_code missing;
    if (origin.empty() || fs::equivalent(file_meant_by(here), file_meant_by(beside), missing) ||
        !is_there(here) || !is_there(beside) || warnings.size() >= kMostWarnings)
        return;
    add_warnings(warnings, {fmt::format("{}: '{}' is in the working directory, and another is at {}. The "
                                        "first is read. To read the other, write its full path.",
                                        origin, here, beside)});
}

std::optional<std::string> find_place(const std::string& word, const std::string& origin,
                                      Warnings& warnings) {
    for (const auto& [folder, form] : places_of(word, origin)) {
        if (form.empty() || !is_there(folder / form)) continue;
        warn_if_ambiguous(form, fs::path(origin).parent_path() / form, origin, warnings);
        return folder / form;
    }
    return std::nullopt;
}

// The content is examined only if the name has no extension or ends in .txt. A backup or a partial download
// also holds reads, but its extension shows that it should be left out.
bool is_read_file(const std::string& path) {
    const FileKind kind = kind_of_name(path);
    if (is_reads(kind.format)) return type_of(path) != fs::file_type::directory;
    return (kind.extension.empty() || kind.extension == "txt") && type_of(path) == fs::file_type::regular &&
           holds_reads(Input(path));
}

// Warns of two files of a folder that differ only in their extensions.
class Twins {
public:
    void see(const std::string& path, std::string_view content, Warnings& warnings) {
        const auto [twin, is_new] = by_stem_.emplace(stem_of(path), path);
        if (!is_new)
            warnings.push_back(fmt::format("{} and {} may hold the same {}, and both are counted.",
                                           twin->second, path, content));
    }
    [[nodiscard]] bool saw_none() const { return by_stem_.empty(); }

private:
    std::map<std::string, std::string> by_stem_;
};

// Adds a folder's KFF files and KMC databases. Text files are left out, since they may be tables of anything.
void add_saved_results(const std::string& folder, InputFiles& into) {
    Twins twins;
    for (const std::string& path : matches(folder, "*")) {
        if (!is_saved_result(kind_of_name(path).format) || type_of(path) == fs::file_type::directory)
            continue;
        into.paths.push_back(path);
        twins.see(path, "k-mers", into.warnings);
    }
    if (twins.saw_none()) throw Error(folder + ": it is a directory with no .kff file or KMC database");
}

void add_folder(const std::string& folder, InputFiles& into) {
    std::vector<std::string> others;
    Twins twins;
    std::vector<std::string> paths = matches(folder, "*");
    leave_out_index_reads(paths, folder, into.warnings);
    for (const std::string& path : paths) {
        if (!is_read_file(path)) {
            others.push_back(fs::path(path).filename());
            continue;
        }
        into.paths.push_back(path);
        twins.see(path, "reads", into.warnings);
    }
    if (twins.saw_none()) {
        throw Error(
            fmt::format("{}: it is a directory with no file of reads. Folders in it are not searched: name "
                        "them, for example as {}",
                        folder, (fs::path(folder) / "*").string()));
    }
    if (others.empty()) return;
    into.warnings.push_back(
        fmt::format("{}: left out '{}'{}, which {} not to be reads.", folder, others[0],
                    others.size() > 1 ? fmt::format(" and {} more", others.size() - 1) : "",
                    others.size() > 1 ? "seem" : "seems"));
}

void add_place(const std::string& path, Wanted wanted, InputFiles& into) {
    if (type_of(file_meant_by(path)) == fs::file_type::directory) {
        if (access(path.c_str(), R_OK | X_OK) != 0) throw_system_error(path, "open");
        return wanted == Wanted::reads ? add_folder(path, into) : add_saved_results(path, into);
    }
    // "./" keeps a file named "-" or "@..." from being taken for standard input or a list, should the path be
    // used as an argument again.
    into.paths.push_back(path == "-" || path.starts_with('@') ? "./" + path : path);
}

void add_list(const std::string& list, Wanted wanted, InputFiles& into) {
    constexpr std::ptrdiff_t kMostUses = 32;
    if (std::ranges::count(into.lists, list) == kMostUses)
        throw Error(list + ": the list is named again and again. It may include itself");
    into.lists.push_back(list);
    const std::size_t before = into.paths.size();
    parse_file(list, into.warnings, [&](Stream& stream) {
        LineReader lines(stream);
        while (const std::optional<std::string_view> line = lines.next()) {
            const std::string word(unquote(*line));
            if (word.empty() || word.starts_with('#')) continue;
            if (word == "-") {
                into.paths.push_back(word);
            } else if (word.find('\0') != std::string::npos || !expand(word, list, into, wanted)) {
                throw InputFault(
                    fmt::format("line {}: there is no file '{}'. A list has one path a line, relative to the "
                                "working directory or to the list",
                                lines.number(), word.substr(0, 200)));
            }
            if (into.paths.size() - before > kMaxInputs)
                throw InputFault(fmt::format("it lists more than {} files", kMaxInputs));
        }
        if (into.paths.size() == before) throw InputFault("it lists no files");
    });
}

InputFiles expand_all(const std::vector<std::string>& inputs, Wanted wanted) {
    InputFiles files;
    for (const std::string& input : inputs) {
        // A path that names nothing is kept, so that opening it later reports the reason.
        if (input == "-" || !expand(input, "", files, wanted)) files.paths.push_back(input);
    }
    return files;
}

}  // namespace

bool is_there(const std::string& path) { return fs::exists(fs::file_status(type_of(file_meant_by(path)))); }

bool expand(const std::string& word, const std::string& origin, InputFiles& into, Wanted wanted) {
    const std::optional<std::string> place = find_place(word, origin, into.warnings);
    // Among arguments, a file whose name begins with @ is written ./@name.
    if (word.starts_with('@') && (origin.empty() || !place)) {
        const std::optional<std::string> list = find_place(word.substr(1), origin, into.warnings);
        if (!list && !origin.empty()) return false;
        add_list(list.value_or(word.substr(1)), wanted, into);
        return true;
    }
    if (place) {
        add_place(*place, wanted, into);
        return true;
    }
    for (const auto& [folder, form] : places_of(word, origin)) {
        std::vector<std::string> paths = matches(folder, form);
        if (paths.empty()) continue;
        if (!origin.empty() && folder.empty()) {
            const std::vector<std::string> beside = matches(fs::path(origin).parent_path(), form);
            if (!beside.empty()) warn_if_ambiguous(paths[0], beside[0], origin, into.warnings);
        }
        leave_out_index_reads(paths, word, into.warnings);
        for (const std::string& path : paths) add_place(path, wanted, into);
        return true;
    }
    return false;
}

InputFiles expand_inputs(const std::vector<std::string>& inputs) { return expand_all(inputs, Wanted::reads); }

InputFiles expand_results(const std::vector<std::string>& inputs) {
    InputFiles files = expand_all(inputs, Wanted::saved_results);
    // A wildcard such as NAME.* gives both files of a database.
    std::set<std::string> second_files;
    for (const std::string& path : files.paths) second_files.insert(suffix_file_of(path).value_or(""));
    std::erase_if(files.paths,
                  [&](const std::string& path) { return !path.empty() && second_files.contains(path); });
    return files;
}

std::vector<std::string> expand_lists(const std::vector<std::string>& inputs) {
    InputFiles files;
    for (const std::string& input : inputs) {
        if (!input.starts_with('@') || !expand(input, "", files)) files.paths.push_back(input);
    }
    return files.paths;
}

}  // namespace spriss
