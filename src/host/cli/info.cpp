#include "spriss/info.hpp"

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

std::string describe_origin(const ResultInfo& info) {
    const Summary& summary = info.summary;
    if (!info.has_summary) return field("Made by", "the file does not say");
    if (!summary.combined.empty())
        return field("Made by", "spriss combine " + summary.combined) + describe_bases(summary);
    if (summary.dataset.reads == 0 && summary.reported > 0)
        return field("Made by", "spriss combine, from one file that does not say how it was made");
    const std::string seed = summary.mode == Mode::exact ? "" : fmt::format(", seed {}", summary.seed);
    return field("Made by", fmt::format("spriss, {}{}", name(summary.mode), seed)) + describe_plan(summary);
}

std::string describe_result(const ResultInfo& info) {
    const Summary& summary = info.summary;
    const char* const counts = !info.has_counts                ? "no"
                               : summary.mode == Mode::sampled ? "estimated"
                               : summary.combined.empty()      ? "exact"
                                                               : "combined";
    std::string text =
        field("Format", info.format == "kff"   ? "KFF"
                        : info.format == "kmc" ? "KMC database"
                                               : "text") +
        field("K-mers",
              fmt::format("k = {}, {}", summary.k, summary.canonical ? "canonical" : "strands apart")) +
        field("Rows", fmt::format("{}, with {} counts", with_commas(summary.reported), counts)) +
        describe_origin(info);
    for (const std::string& lack : info.lacks) text += field("Lacks", lack);
    if (!info.counts_checked)
        return text + field("Unknown", "whether its counts were capped. --check-counts reads them all");
    if (!info.has_frequencies)
        return text + field("Lacks", "frequencies, since the size of its dataset is unknown");
    return info.lacks.empty()
               ? text + field("Lacks", summary.dataset.reads > 0 ? "nothing" : "nothing that its rows show")
               : text;
}

void run_info(Arguments& arguments) {
    if (arguments.operands.size() != 1) throw UsageError("give one saved result");
    Outputs outputs(arguments);
    outputs.protect(arguments.operands);
    const FileFormat format = outputs.choose_format({FileFormat::unstated, FileFormat::json});
    OutputFile& out = outputs.open(arguments.output);
    OutputFile* summary = outputs.open_summary();
    ResultInfo found = info(arguments.operands[0], {arguments.check_counts, arguments.options.resources});
    found.summary.warnings = outputs.collect(found.summary.warnings);
    clear_progress();
    out.write(format == FileFormat::json ? to_json(found) : describe_result(found));
    if (summary != nullptr) summary->write(to_json(found));
    outputs.commit();
    outputs.warn();
}

}  // namespace

Command info_command() {
    return {
        "info",
        "Show what a saved result holds, how it was made and what it lacks",
        "RESULT",
        kResultHelp,
        {{"Input and output",
          {flag("--check-counts", "Read every count of a large file from KMC, to see if they were capped",
                &Arguments::check_counts),
           text("-o,--output", "FILE", "Where the description goes [standard output]", &Arguments::output),
           text("--format", "text|json", "Its format [by extension, else text]", &Arguments::format),
           summary_option(), quiet_option()}},
         resource_options(false)},
        {"spriss info frequent.kff", "spriss info frequent.kff --format json"},
        run_info};
}

}  // namespace spriss::cli
