#include "host/cli/datasets.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "host/cli/options.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {

namespace fs = std::filesystem;

Option samples_option() {
    return text("--samples", "FILE", "CSV or TSV sheet: sample, fastq_1, and optionally fastq_2 and group",
                &Arguments::samples);
}

SampleSheet read_sheet(const Arguments& arguments, Outputs& outputs, std::string_view option) {
    if (arguments.samples.empty())
        throw UsageError(fmt::format("{} needs --samples, a sheet with a row for each sample", option));
    if (!arguments.operands.empty())
        throw UsageError("give the datasets either in --samples or as arguments, not both");
    SampleSheet sheet = read_sample_sheet(arguments.samples);
    outputs.warn(sheet.warnings);
    outputs.protect(sheet.lists);
    for (const Dataset& dataset : sheet.datasets) outputs.protect(dataset.files);
    return sheet;
}

std::vector<Dataset> gather_datasets(const Arguments& arguments, Outputs& outputs) {
    if (!arguments.samples.empty()) return read_sheet(arguments, outputs, "--samples").datasets;
    std::vector<Dataset> datasets;
    std::vector<std::string> names;
    for (const std::string& operand : arguments.operands) {
        std::error_code ignored;
        const std::vector<std::string> files =
            fs::exists(operand, ignored) ? std::vector{operand} : split(operand, ',');
        if (std::ranges::count(files, "") > 0)
            throw UsageError(fmt::format("'{}' has an empty file name. Put no blank after a comma", operand));
        datasets.push_back({.files = outputs.inputs(files)});
        names.push_back(dataset_name(files[0]));
    }
    names = distinct_names(names, arguments.operands);
    for (std::size_t i = 0; i < datasets.size(); ++i) datasets[i].name = names[i];
    return datasets;
}

}  // namespace spriss::cli
