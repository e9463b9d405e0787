#include "host/cli/result_output.hpp"

#include <unistd.h>

#include <cctype>
#include <chrono>
#include <filesystem>

#include <fmt/core.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

Format choose_format(const Arguments& arguments) {
    const std::string name = arguments.format.empty() ? format_extension(arguments.output) : arguments.format;
    Format format = arguments.bounds ? Format::tsv_with_bounds : Format::tsv;
    if (name == "dump") format = Format::dump;
    if (name == "spriss") format = Format::spriss;
    if (name == "kff") format = Format::kff;
    if (arguments.bounds && format != Format::tsv_with_bounds)
        throw UsageError(fmt::format("--bounds needs the tsv format, not {}", name));
    if (format == Format::kff && arguments.output.empty() && isatty(STDOUT_FILENO) != 0) {
        throw UsageError("KFF is binary, and standard output is a terminal. Give -o NAME.kff");
    }
    return format;
}

}  // namespace

std::string format_extension(std::string path) {
    for (char& letter : path) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    if (path.ends_with(".gz")) path.resize(path.size() - 3);
    const std::string extension = std::filesystem::path(path).extension();
    return extension.empty() ? "" : extension.substr(1);
}

OptionGroup result_options() {
    return {"Output",
            {text("-o,--output", "FILE", "Where the k-mers go; .gz compresses [standard output]",
                  &Arguments::output),
             text("--format", "tsv|dump|spriss|kff",
                  "dump is KMC's text; kff serves query, compare and diff [by extension, else tsv]",
                  &Arguments::format),
             flag("--bounds", "Add each frequency's guaranteed bounds and 95% interval", &Arguments::bounds),
             summary_option(), quiet_option()}};
}

ResultOutput::ResultOutput(const Arguments& arguments, Outputs& outputs)
    : outputs_(outputs),
      quiet_(arguments.quiet),
      format_(choose_format(arguments)),
      rows_(outputs.open(arguments.output)),
      summary_(outputs.open_if_named(arguments.summary)),
      histogram_(outputs.open_if_named(arguments.histogram)) {}

void ResultOutput::finish(const Result& result) {
    clear_progress();
    const auto start = std::chrono::steady_clock::now();
    for (const std::string& warning : write_result(result, format_, rows_)) warn(warning);
    rows_.finish();
    for (std::size_t row = 0; histogram_ != nullptr && row < result.histogram().size(); ++row) {
        histogram_->write(fmt::format("{}\t{}\n", row + 1, result.histogram()[row]));
    }
    Summary summary = result.summary();
    summary.seconds.emplace_back(
        "write", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    if (summary_ != nullptr) summary_->write(to_json(summary));
    outputs_.commit();
    if (quiet_) return;
    say(describe_run(summary));
    if (format_ == Format::tsv_with_bounds && summary.mode == Mode::sampled) {
        say(field("Interval", "the 95% interval assumes that a k-mer occurs at most once in a read"));
    }
}

}  // namespace spriss::cli
