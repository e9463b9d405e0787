#include <algorithm>
#include <array>
#include <filesystem>

#include "spriss/compare.hpp"

namespace spriss {

std::string dataset_name(const std::string& input) {
    namespace fs = std::filesystem;
    constexpr std::array kExtensions{".gz", ".bgz", ".zst", ".bz2", ".xz",   ".fastq", ".fq",  ".fasta",
                                     ".fa", ".fna", ".sam", ".bam", ".cram", ".kff",   ".txt", ".list"};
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
    fs::path name = path.filename();
    while (std::ranges::count(kExtensions, name.extension().string()) > 0) name = name.stem();
    return name;
}

}  // namespace spriss
