#include "host/cli/result_output.hpp"

#include <unistd.h>

#include <chrono>
#include <filesystem>

#include <fmt/format.h>

#include "host/cli/options.hpp"
#include "host/formats/result_format.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

Format choose_format(const Arguments& arguments, Outputs& outputs) {
    const FileFormat chosen = outputs.choose_format({kResultFormats.begin(), kResultFormats.end()});
    if (arguments.bounds) {
        if (chosen == FileFormat::tsv) return Format::tsv_with_bounds;
        if (chosen == FileFormat::csv) return Format::csv_with_bounds;
        throw UsageError(fmt::format("--bounds needs the tsv or csv format, not {}", name(chosen)));
    }
    if (chosen == FileFormat::kff && arguments.output.empty() && isatty(STDOUT_FILENO) != 0)
        throw UsageError("KFF is binary, and standard output is a terminal. Give -o NAME.kff");
    return result_format(chosen);
}

}  // namespace

OptionGroup result_options(bool with_bounds) {
    OptionGroup group{"Output",
                      {text("-o,--output", "FILE",
                            "Where the k-mers go; .kmc_pre is for KMC, and .gz compresses [standard output]",
                            &Arguments::output),
                       text("--format", "tsv|csv|dump|spriss|kff",
                            "dump is KMC's text; kff is for spriss to read again [by extension, else tsv]",
                            &Arguments::format),
                       summary_option(), quiet_option()}};
    if (with_bounds)
        group.options.insert(
            group.options.begin() + 2,
            flag("--bounds", "Add each frequency's guaranteed bounds and 95% interval", &Arguments::bounds));
    return group;
}

OptionGroup with_histogram(OptionGroup group, std::string help) {
    group.options.push_back(text("--histogram", "FILE", std::move(help), &Arguments::histogram));
    group.options.push_back(
        {"--histogram-max", "N", "The histogram's last count, whose row also holds all larger ones [10000]",
         [](Arguments& to, const std::string& text) { to.histogram_max = to_whole(text, 1, 100'000'000); }});
    group.options.push_back(
        flag("--no-rows", "Write no k-mers, which makes a histogram quicker", &Arguments::no_rows));
    return group;
}

bool settle_histogram(Arguments& arguments) {
    if (arguments.histogram_max && arguments.histogram.empty())
        throw UsageError("--histogram-max needs --histogram");
    if (arguments.no_rows && !arguments.output.empty())
        throw UsageError("give only one of --no-rows and --output");
    if (arguments.no_rows) arguments.output = "/dev/null";
    return !arguments.histogram.empty();
}

ResultOutput::ResultOutput(const Arguments& arguments, Outputs& outputs)
    : arguments_(arguments),
      outputs_(outputs),
      format_(choose_format(arguments, outputs)),
      rows_(outputs.open(arguments.output)),
      summary_(outputs.open_summary()),
      histogram_(outputs.open_if_named(arguments.histogram, {FileFormat::tsv, FileFormat::csv})) {}

bool ResultOutput::discards_rows() const {
    std::error_code missing;
    return std::filesystem::canonical(arguments_.output, missing) == "/dev/null";
}

void ResultOutput::finish(const Result& result, std::string (*describe)(const Summary&)) {
    const auto histogram = [&](std::uint64_t most, OutputFile& file) {
        return write_histogram(result, most, file);
    };
    write_all(result.summary(), discards_rows() ? nullptr : &result, histogram, describe);
}

void ResultOutput::finish(const Spectrum& spectrum) {
    const auto histogram = [&](std::uint64_t most, OutputFile& file) {
        return write_spectrum(spectrum, most, file);
    };
    write_all(spectrum.summary, nullptr, histogram, describe_run);
}

void ResultOutput::write_all(Summary summary, const Result* result, const HistogramWriter& histogram,
                             std::string (*describe)(const Summary&)) {
    clear_progress();
    const auto start = std::chrono::steady_clock::now();
    summary.warnings = outputs_.collect(summary.warnings);
    if (result != nullptr) summary.warnings = outputs_.collect(write_result(*result, format_, rows_));
    rows_.finish();
    if (histogram_ != nullptr)
        summary.warnings =
            outputs_.collect(histogram(arguments_.histogram_max.value_or(kDefaultHistogramMax), *histogram_));
    summary.seconds.emplace_back(
        "write", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    if (summary_ != nullptr) summary_->write(to_json(summary));
    outputs_.commit();
    if (!arguments_.quiet) say(describe(summary));
    if (!arguments_.quiet && arguments_.bounds && summary.mode == Mode::sampled)
        say(field("Interval", "the 95% interval assumes that a k-mer occurs at most once in a read"));
    outputs_.warn();
}

}  // namespace spriss::cli
