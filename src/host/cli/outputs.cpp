#include "host/cli/outputs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {

Outputs::Outputs(const Arguments& arguments)
    : arguments_(arguments), inputs_{arguments.options.reference, arguments.plan,  arguments.fasta,
                                     arguments.samples,           arguments.known, arguments.options.only,
                                     arguments.assembly} {
    constexpr std::size_t kMostOutputs = 16;
    files_.reserve(kMostOutputs);
    warn(arguments.warnings);
}

std::vector<std::string> Outputs::inputs(const std::vector<std::string>& operands,
                                         decltype(&expand_inputs) expand) {
    if (operands.empty()) throw UsageError("no input was given. Name a file, or - for standard input");
    const InputFiles files = expand(operands);
    protect(files.paths);
    protect(files.lists);
    warn(files.warnings);
    return files.paths;
}

FileFormat Outputs::choose_format(const Formats& formats) {
    const std::string& path = arguments_.output;
    if (!path.empty()) check_output(path, inputs_);
    if (arguments_.format.empty()) {
        const FileFormat named = output_format(path, formats);
        return named == FileFormat::unstated ? *formats.begin() : named;
    }
    const auto given =
        std::ranges::find(formats, arguments_.format, [](FileFormat format) { return name(format); });
    const FileFormat format = given == formats.end() ? FileFormat::unstated : *given;
    const FileKind kind = kind_of_name(path);
    if (kind.format != FileFormat::unstated && kind.format != format &&
        (kind.format != FileFormat::tsv || format != FileFormat::dump))
        warn({fmt::format("{} is written as {}, as --format asks, though its name says {}.", path,
                          arguments_.format, kind.extension)});
    return format;
}

OutputFile* Outputs::open_if_named(const std::string& path, const Formats& formats) {
    if (path.empty()) return nullptr;
    OutputFile& file = open(path);
    output_format(path, formats);
    return &file;
}

OutputFile& Outputs::open(const std::string& path) {
    const std::string name = path.empty() ? "-" : path;
    check_output(name, inputs_, paths_);
    paths_.push_back(name);
    return files_.emplace_back(name);
}

std::span<OutputFile> Outputs::open_for_reads() {
    if (!arguments_.second_output.empty() && !arguments_.options.paired)
        throw UsageError("--output2 needs --paired");
    open(arguments_.output);
    if (!arguments_.second_output.empty()) open(arguments_.second_output);
    return files_;
}

void Outputs::commit() {
    for (OutputFile& file : files_) file.finish();
    for (OutputFile& file : files_) file.commit();
}

const Warnings& Outputs::collect(const Warnings& warnings) {
    add_warnings(warnings_, warnings);
    return warnings_;
}

void Outputs::warn(const Warnings& warnings) {
    for (collect(warnings); printed_ < warnings_.size(); ++printed_)
        say(fmt::format("spriss: warning: {}\n", warnings_[printed_]));
}

}  // namespace spriss::cli
