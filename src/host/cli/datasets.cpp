#include "host/cli/datasets.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include <fmt/core.h>

#include "host/cli/options.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

namespace fs = std::filesystem;

std::string short_name(const std::string& operand) {
    constexpr std::array kExtensions{".gz", ".bgz", ".zst", ".bz2", ".xz",   ".fastq", ".fq",  ".fasta",
                                     ".fa", ".fna", ".sam", ".bam", ".cram", ".kff",   ".txt", ".list"};
    if (operand == "-") return "stdin";
    std::error_code ignored;
    fs::path path = operand.starts_with('@') ? operand.substr(1) : operand;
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

}  // namespace

Option samples_option() {
    return text("--samples", "FILE", "CSV or TSV sheet: sample, fastq_1, and optionally fastq_2 and group",
                &Arguments::samples);
}

std::vector<Dataset> gather_datasets(const Arguments& arguments, Outputs& outputs) {
    if (!arguments.samples.empty()) {
        if (!arguments.operands.empty())
            throw UsageError("give the datasets either in --samples or as arguments, not both");
        const SampleSheet sheet = read_sample_sheet(arguments.samples);
        outputs.warn(sheet.warnings);
        outputs.protect(sheet.lists);
        for (const Dataset& dataset : sheet.datasets) outputs.protect(dataset.files);
        return sheet.datasets;
    }
    std::vector<Dataset> datasets;
    std::map<std::string, int> uses;
    for (const std::string& operand : arguments.operands) {
        std::error_code ignored;
        const std::vector<std::string> files =
            fs::exists(operand, ignored) ? std::vector{operand} : split(operand, ',');
        if (std::ranges::count(files, "") > 0)
            throw UsageError(fmt::format("'{}' has an empty file name. Put no blank after a comma", operand));
        datasets.push_back({short_name(files[0]), outputs.inputs(files), ""});
        ++uses[datasets.back().name];
    }
    // Names that clash give way to the whole operand, and then to a number.
    for (std::size_t i = 0; i < datasets.size(); ++i) {
        if (uses[datasets[i].name] == 1) continue;
        const std::string& operand = arguments.operands[i];
        datasets[i].name = std::ranges::count(arguments.operands, operand) == 1
                               ? operand
                               : fmt::format("{} ({})", operand, i + 1);
    }
    return datasets;
}

}  // namespace spriss::cli
