#include "spriss/filter.hpp"

#include <fmt/format.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

std::string describe_filtering(const Filtered& filtered) {
    const Summary& summary = filtered.summary;
    const double share = static_cast<double>(filtered.kept) /
                         static_cast<double>(std::max<std::uint64_t>(1, summary.dataset.reads));
    return field("K-mers", fmt::format("{} distinct {}-mers", with_commas(summary.reported), summary.k)) +
           field("Kept", fmt::format("{} of {} {} ({:.3g}%)", with_commas(filtered.kept),
                                     with_commas(summary.dataset.reads), summary.paired ? "pairs" : "reads",
                                     100 * share)) +
           describe_device(summary);
}

void run_filter(Arguments& arguments) {
    if (arguments.operands.size() < 2)
        throw UsageError("give the k-mers, as a saved result, a list or FASTA, and then the reads");
    const Options& given = arguments.options;
    const FilterOptions options{arguments.min_hits,
                                arguments.min_share,
                                arguments.invert,
                                given.paired,
                                given.k,
                                given.canonical,
                                given.reference,
                                given.resources,
                                given.compress_homopolymers};
    Outputs outputs(arguments);
    outputs.protect({arguments.operands[0]});
    const std::vector<std::string> inputs =
        outputs.inputs({arguments.operands.begin() + 1, arguments.operands.end()});
    const std::span<OutputFile> reads = outputs.open_for_reads();
    OutputFile* summary = outputs.open_summary();
    Filtered filtered = filter(arguments.operands[0], inputs, options, reads);
    filtered.summary.warnings = outputs.collect(filtered.summary.warnings);
    if (summary != nullptr) summary->write(to_json(filtered));
    outputs.commit();
    if (!arguments.quiet) say(describe_filtering(filtered));
    outputs.warn();
}

}  // namespace

Command filter_command() {
    return {"filter",
            "Keep the reads that hold given k-mers, or all the others",
            "KMERS INPUT...",
            "KMERS is KFF, a KMC database, a list or dump of k-mers, or FASTA such as assemble writes.\n" +
                std::string(kInputHelp),
            {{"What to keep",
              {{"--min-hits", "N", "Positions of a read that must hold one of the k-mers [1]",
                [](Arguments& to, const std::string& text) { to.min_hits = to_whole(text, 1); }},
               {"--min-share", "X", "The same, as a share of its positions",
                [](Arguments& to, const std::string& text) { to.min_share = to_real(text); }},
               flag("--invert", "Keep the other reads", &Arguments::invert),
               paired_option(),
               k_option("K-mer length for FASTA [31, or that of diff's k-mers]"),
               strand_option(),
               homopolymer_option(),
               reference_option()}},
             read_output_options(summary_option()),
             resource_options(false)},
            {"spriss filter genes.fa gut_1.fq.gz --min-hits 10 -o from_genes.fq",
             "spriss filter contigs.fa --paired gut_1.fq.gz gut_2.fq.gz --invert -o rest_1.fq.gz -O "
             "rest_2.fq.gz"},
            run_filter};
}

}  // namespace spriss::cli
