#include "spriss/profile.hpp"

#include <cmath>

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

std::string figure_line(std::string_view label, std::string_view text) {
    return fmt::format("{:<16}{}\n", label, text);
}

// With two standard errors, if sampling adds any.
template <class Format>
std::string with_margin(const Figure& figure, Format format) {
    return format(figure.value) + (figure.error > 0 ? " +/- " + format(2 * figure.error) : "");
}

std::string describe_model(const GenomeModel& model, unsigned ploidy) {
    const auto bases = [](double size) {
        return with_commas(static_cast<std::uint64_t>(std::llround(size)));
    };
    const auto rate = [](double share) { return fmt::format("{:.3f}%", 100 * share); };
    const auto share = [](double part) { return fmt::format("{:.1f}%", 100 * part); };
    const auto depth = [](double count) { return fmt::format("{:.2f}", count); };
    return figure_line("Genome size", with_margin(model.genome_size, bases) + " bases, haploid") +
           (model.heterozygosity ? figure_line("Heterozygosity", with_margin(*model.heterozygosity, rate))
                                 : "") +
           figure_line("Coverage", with_margin(model.coverage, depth) +
                                       (ploidy == 2 ? ", of one haplotype's k-mers" : ", of k-mers")) +
           figure_line("Error rate", model.error_rate ? with_margin(*model.error_rate, rate)
                                                      : "unknown, since the rarest k-mers were left out") +
           figure_line("Repeated", with_margin(model.repeated_share, share)) +
           figure_line("Fit", fmt::format("{}, with the {} model", share(model.fit),
                                          ploidy == 2 ? "diploid" : "haploid"));
}

std::string describe_profile(const Profile& profile) {
    std::string text = profile.model ? describe_model(*profile.model, profile.ploidy)
                                     : figure_line("Genome size", "unknown, since " + profile.why_no_model);
    if (!profile.assembly) return text;
    const ContigQuality& total = profile.assembly->total;
    const std::optional<double> completeness = profile.assembly->completeness;
    return text +
           figure_line("QV", fmt::format("{:.2f}, with {} of {} k-mer positions unsupported",
                                         qv_of(total, profile.summary.k), with_commas(total.unsupported),
                                         with_commas(total.positions))) +
           figure_line("Completeness",
                       completeness ? fmt::format("{:.2f}%", 100 * *completeness) : "unknown");
}

std::string describe_spectrum(const Profile& profile) {
    const Summary& summary = profile.summary;
    std::string text = describe_notes(summary.notes);
    if (summary.dataset.reads > 0) {
        text += field("Dataset",
                      fmt::format("{} reads, {} positions of {}-mers", with_commas(summary.dataset.reads),
                                  with_commas(summary.dataset.kmers), summary.k));
    }
    return text + describe_bases(summary) +
           field("Spectrum",
                 profile.one_in == 1
                     ? fmt::format("{} distinct {}-mers", with_commas(summary.reported), summary.k)
                     : fmt::format("about {} distinct k-mers, of which 1 in {} was counted",
                                   with_commas(summary.reported), with_commas(profile.one_in))) +
           describe_device(summary);
}

void run_profile(Arguments& arguments) {
    choose_mode(arguments, Mode::sampled);
    if (arguments.assembly.empty() && !(arguments.contig_qv.empty() && arguments.unsupported.empty()))
        throw UsageError("--contig-qv and --unsupported need --assembly");
    Outputs outputs(arguments);
    const std::vector<std::string> inputs = outputs.inputs(arguments.operands);
    const FileFormat format = outputs.choose_format({FileFormat::unstated, FileFormat::json});
    OutputFile& figures = outputs.open(arguments.output);
    OutputFile* histogram = outputs.open_if_named(arguments.histogram, {FileFormat::tsv, FileFormat::csv});
    OutputFile* contig_qv = outputs.open_if_named(arguments.contig_qv, {FileFormat::tsv, FileFormat::csv});
    OutputFile* unsupported =
        outputs.open_if_named(arguments.unsupported, {FileFormat::unstated, FileFormat::tsv});
    OutputFile* report = outputs.open_if_named(arguments.report, {FileFormat::html});
    OutputFile* summary = outputs.open_summary();

    Profile found = profile(inputs, {static_cast<unsigned>(arguments.ploidy.value_or(2)), arguments.assembly},
                            arguments.options);
    clear_progress();
    found.summary.warnings = outputs.collect(found.summary.warnings);
    figures.write(format == FileFormat::json ? to_json(found) : describe_profile(found));
    if (histogram != nullptr) write_profile_histogram(found, *histogram);
    if (contig_qv != nullptr) write_contig_qv(found, *contig_qv);
    if (unsupported != nullptr) write_unsupported(found, *unsupported);
    if (report != nullptr) report->write(to_html(found));
    if (summary != nullptr) summary->write(to_json(found));
    outputs.commit();
    if (!arguments.quiet) say(describe_spectrum(found));
    outputs.warn();
}

}  // namespace

Command profile_command() {
    const Option ploidy{"--ploidy", "N", "1 for a haploid or inbred sample, or 2 for a diploid [2]",
                        [](Arguments& to, const std::string& text) { to.ploidy = to_whole(text, 1, 1000); }};
    return {
        "profile",
        "Estimate a genome's size and heterozygosity, and judge an assembly of it",
        "INPUT...",
        std::string(kInputHelp) +
            "\nOne saved result, or a histogram from any k-mer counter, can take their place.",
        {{"What to find",
          {k_option("K-mer length, 1 to 256 [21]"), ploidy,
           flag("--exact", "Count every k-mer, and not only a sample of them", &Arguments::exact),
           text("--assembly", "FILE", "Also give the QV and completeness of this FASTA, from exact counts",
                &Arguments::assembly),
           quality_option(), reference_option()}},
         {"Output",
          {text("-o,--output", "FILE", "Where the figures go, as text or as .json [standard output]",
                &Arguments::output),
           text("--histogram", "FILE", "Also write the spectrum, as GenomeScope reads it",
                &Arguments::histogram),
           text("--contig-qv", "FILE", "Also write a table of each contig's QV", &Arguments::contig_qv),
           text("--unsupported", "FILE", "Also write the places that no read supports, as BED",
                &Arguments::unsupported),
           text("--report", "FILE", "Also write a page of figures, as HTML", &Arguments::report),
           summary_option(), quiet_option()}},
         resource_options(true)},
        {"spriss profile genome.fq.gz --report genome.html",
         "spriss profile genome.fq.gz --assembly assembly.fa --contig-qv qv.tsv --unsupported errors.bed"},
        run_profile};
}

}  // namespace spriss::cli
