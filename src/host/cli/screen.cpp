#include "spriss/screen.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/datasets.hpp"
#include "host/cli/options.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

// Two slips that would give a plausible table of something else.
Warnings warn_of_slips(const Arguments& arguments) {
    const auto is = [](FileFormat format) {
        return [format](const std::string& path) { return kind_of_name(path).format == format; };
    };
    const std::vector<std::string>& operands = arguments.operands;
    if (arguments.references.empty()) {
        if (arguments.options.reference.empty() || std::ranges::any_of(operands, is(FileFormat::cram)))
            return {};
        return {
            "--reference only decodes CRAM, so the built-in set was screened for. For your own, give "
            "--references."};
    }
    const auto fasta = std::ranges::find_if(operands, is(FileFormat::fasta));
    if (fasta == operands.end() || std::ranges::all_of(operands, is(FileFormat::fasta))) return {};
    return {fmt::format(
        "{} was taken as reads. --references takes one word: repeat it, or put a wildcard in quotes.",
        *fasta)};
}

std::string describe_screening(const Screening& screening) {
    constexpr std::size_t kShown = 10;
    const Summary& first = screening.summaries[0];
    std::string text = field("References", fmt::format("{}, with {} distinct {}-mers to look for",
                                                       with_commas(screening.references.size()),
                                                       with_commas(first.reported), first.k)) +
                       describe_bases(first);
    Summary run = first;
    for (std::size_t i = 0; i < screening.datasets.size(); ++i) {
        const Summary& summary = screening.summaries[i];
        text +=
            field("Dataset",
                  fmt::format("{}: {}{} reads{}", screening.datasets[i].name, summary.skimmed ? "about " : "",
                              with_commas(summary.dataset.reads), summary.skimmed ? ", skimmed" : ""));
        for (const std::string& note : summary.notes) text += field("", note);
        if (i > 0) run.seconds.insert(run.seconds.end(), summary.seconds.begin(), summary.seconds.end());
    }
    for (const std::size_t i : leading_references(screening, screening.datasets.size() == 1 ? kShown : 0)) {
        if (const double share = screening.findings[0][i].share; share > 0)
            text += field("", fmt::format("{:>9.3g}%  {}", 100 * share, screening.references[i].name));
    }
    return text + describe_device(run);
}

void run_screen(Arguments& arguments) {
    Outputs outputs(arguments);
    ScreenOptions references{.per_file = arguments.per_file};
    if (!arguments.references.empty()) references.references = outputs.inputs(arguments.references);
    const bool has_sheet = !arguments.samples.empty();
    std::vector<Dataset> datasets = has_sheet ? gather_datasets(arguments, outputs) : std::vector<Dataset>(1);
    if (!has_sheet) {
        datasets[0].files = outputs.inputs(arguments.operands);
        datasets[0].name = dataset_name(arguments.operands[0]);
    }
    outputs.warn(warn_of_slips(arguments));

    std::vector<std::string> multiqc_names = arguments.multiqc;
    OutputFile* table = nullptr;
    char separator = '\t';
    if (is_multiqc_name(arguments.output)) {
        multiqc_names.push_back(arguments.output);
    } else {
        separator = separator_of(outputs.choose_format({FileFormat::tsv, FileFormat::csv}));
        table = &outputs.open(arguments.output);
    }
    if (multiqc_names.size() > 2)
        throw UsageError("MultiQC takes two files at most: a _mqc.json and a _mqc.tsv");
    std::vector<OutputFile*> for_multiqc;
    for (const std::string& name : multiqc_names) {
        if (!is_multiqc_name(name))
            throw UsageError(fmt::format("--multiqc {}: the name must end in _mqc.json or _mqc.tsv", name));
        for_multiqc.push_back(&outputs.open(name));
    }
    OutputFile* report = outputs.open_if_named(arguments.report, {FileFormat::html});
    OutputFile* summary = outputs.open_summary();

    Screening screening = screen(datasets, references, arguments.options);
    clear_progress();
    screening.warnings = outputs.collect(screening.warnings);
    if (table != nullptr) write_screening(screening, has_sheet, separator, *table);
    for (OutputFile* file : for_multiqc) write_multiqc(screening, *file);
    if (report != nullptr) report->write(to_html(screening));
    if (summary != nullptr) summary->write(to_json(screening));
    outputs.commit();
    if (!arguments.quiet) say(describe_screening(screening));
    outputs.warn();
}

}  // namespace

Command screen_command() {
    return {
        "screen",
        "Say how much of each reference, adapter or PhiX is in the reads",
        "INPUT... | --samples FILE",
        kInputHelp,
        {{"What to find",
          {repeated("--references", "FILE", "FASTA to screen for [adapters, repeats and PhiX]",
                    &Arguments::references),
           flag("--per-file", "Take each file as one reference, and not each sequence", &Arguments::per_file),
           k_option("K-mer length, 1 to 256 [31; 21 for the built-in set]"), strand_option(),
           quality_option(), homopolymer_option(), reference_option()}},
         {"Input and output",
          {samples_option(),
           text("-o,--output", "FILE", "Where the table goes [standard output]", &Arguments::output),
           repeated("--multiqc", "FILE", "Also write a plot as NAME_mqc.json, or a table as NAME_mqc.tsv",
                    &Arguments::multiqc),
           text("--report", "FILE", "Also write a page of figures, as HTML", &Arguments::report),
           summary_option(), quiet_option()}},
         {"Sampling", {skim_option(), seed_option()}},
         resource_options(true)},
        {"spriss screen gut_1.fq.gz gut_2.fq.gz",
         "spriss screen --references genes.fa --samples samples.csv -o screen.tsv --report screen.html"},
        run_screen};
}

}  // namespace spriss::cli
