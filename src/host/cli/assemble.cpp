#include "spriss/assemble.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"

namespace spriss::cli {
namespace {

std::string describe_contigs(const Assembly& assembly) {
    constexpr std::size_t kShown = 10;
    const Summary& summary = assembly.summary;
    double share = 0;
    for (const Contig& contig : assembly.contigs) share += contig.share;
    std::string text = summary.dataset.reads > 0 ? describe_plan(summary) : describe_notes(summary.notes);
    text += field(
        "Contigs",
        fmt::format(
            "{}, from {} k-mers with {} counts, hold {:.3g}% of {}", with_commas(assembly.contigs.size()),
            with_commas(summary.reported), summary.mode == Mode::sampled ? "estimated" : "exact", 100 * share,
            summary.dataset.kmers > 0 || summary.reported == 0 ? "all positions" : "the result's counts"));
    for (const Contig& contig :
         std::span(assembly.contigs).first(std::min(kShown, assembly.contigs.size()))) {
        std::string line =
            fmt::format("{:<10}{:>8.3g}%{:>10} {:<5}  {:<8}  {}", contig.name, 100 * contig.share,
                        with_commas(contig.sequence.size()), contig.sequence.size() == 1 ? "base" : "bases",
                        contig.circular ? "circular" : "linear", contig.known);
        text += field("", line.erase(line.find_last_not_of(' ') + 1));
    }
    if (assembly.dropped_contigs > 0) {
        text += field("Dropped", fmt::format("tips and bubbles that sequencing errors made: {}",
                                             with_commas(assembly.dropped_contigs)));
    }
    return text + describe_device(summary);
}

void run_assemble(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    Outputs outputs(arguments);
    const std::vector<std::string> inputs = outputs.inputs(arguments.operands);
    outputs.choose_format({FileFormat::fasta});
    OutputFile& contigs = outputs.open(arguments.output);
    OutputFile* report = outputs.open_if_named(arguments.report, {FileFormat::html});
    OutputFile* summary = outputs.open_summary();
    Assembly assembly = assemble(inputs, arguments.options, arguments.known);
    clear_progress();
    assembly.summary.warnings = outputs.collect(assembly.summary.warnings);
    write_fasta(assembly, contigs);
    if (report != nullptr) report->write(to_html(assembly));
    if (summary != nullptr) summary->write(to_json(assembly));
    outputs.commit();
    if (!arguments.quiet) say(describe_contigs(assembly));
    outputs.warn();
}

}  // namespace

Command assemble_command() {
    return {"assemble",
            "Join the frequent k-mers into contigs, and name the well-known ones",
            "INPUT...",
            std::string(kInputHelp) +
                "\nOne saved result can take their place. With no threshold given, one is chosen to suit the "
                "data.",
            {question_options(
                 {verify_option(),
                  exact_option(),
                  low_complexity_option(),
                  text("--known", "FILE", "FASTA of more sequences to name", &Arguments::known),
                  {"--keep-errors", "", "Keep the short contigs that sequencing errors seem to have made",
                   [](Arguments& to, const std::string&) { to.options.keep_errors = true; }}}),
             selection_group(),
             {"Output",
              {text("-o,--output", "FILE", "Where the contigs go, as FASTA [standard output]",
                    &Arguments::output),
               text("--report", "FILE", "Also write a page of figures, as HTML", &Arguments::report),
               summary_option(), quiet_option()}},
             sampling_options({paired_option()}),
             resource_options(true)},
            {"spriss assemble gut_1.fq.gz gut_2.fq.gz --min-count 200 -o contigs.fa --report contigs.html",
             "spriss assemble frequent.kff --known genes.fa -o named.fa"},
            run_assemble};
}

}  // namespace spriss::cli
