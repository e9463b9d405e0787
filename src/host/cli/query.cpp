#include <cmath>

#include <fmt/core.h>

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"
#include "spriss/result.hpp"

namespace spriss::cli {
namespace {

void run_query(Arguments& arguments) {
    if (arguments.operands.size() < (arguments.fasta.empty() ? 2U : 1U))
        throw UsageError("give a saved result, and then k-mers or --fasta FILE");
    const std::span<const std::string> texts = std::span(arguments.operands).subspan(1);
    std::vector<Kmer> kmers;
    for (const std::string& text : texts) {
        if (text.find_first_of("./") != std::string::npos)
            throw UsageError(fmt::format("'{}' is not a k-mer. Give a file with --fasta", text));
        kmers.push_back(parse_kmer(text));
    }
    Outputs outputs(arguments);
    outputs.protect({arguments.operands[0]});
    OutputFile& out = outputs.open(arguments.output);
    const Result result = read_result(arguments.operands[0], arguments.options.resources);
    const Summary& summary = result.summary();
    for (const std::string& text : texts) {
        if (text.size() == summary.k) continue;
        throw UsageError(fmt::format("'{}' has {} bases, but {} has k = {}", text, text.size(),
                                     arguments.operands[0], summary.k));
    }

    clear_progress();
    std::uint64_t asked = 0;
    std::uint64_t found = 0;
    const auto write = [&](Kmer kmer, const std::optional<Row>& row) {
        const Row shown = row.value_or(Row{});
        out.write(fmt::format("{}\t{}\t{}\n", to_string(kmer, summary.k), shown.count,
                              std::isnan(shown.frequency) ? "NA" : fmt::format("{:.6e}", shown.frequency)));
        ++asked;
        found += row ? 1U : 0U;
    };
    out.write("kmer\tcount\tfrequency\n");
    for (const Kmer kmer : kmers) write(kmer, result.find(kmer));
    if (!arguments.fasta.empty()) query(result, arguments.fasta, write);
    outputs.commit();
    if (arguments.quiet) return;
    for (const std::string& note : summary.notes) say(note + '\n');
    say(
        fmt::format("Found {} of {} {}-mers, with {} counts. A 0 means not in this result, whose threshold "
                    "is a count of {}.\n",
                    with_commas(found), with_commas(asked), summary.k,
                    summary.mode == Mode::sampled ? "estimated" : "exact", with_commas(summary.min_count)));
}

}  // namespace

Command query_command() {
    return {
        "query",
        "Look k-mers up in a saved result",
        "RESULT.kff [KMER...]",
        "RESULT is a KFF file from spriss or KMC. In a canonical one, either orientation is found.",
        {{"Input and output",
          {text("--fasta", "FILE", "Also look up every k-mer of this FASTA or FASTQ file", &Arguments::fasta),
           text("-o,--output", "FILE", "Where the rows go [standard output]", &Arguments::output),
           quiet_option()}},
         resource_options(false)},
        {"spriss query frequent.kff GGGGGGGGGGGGGGGGGGGGGGGGGGGGGGG",
         "spriss query frequent.kff --fasta genes.fa"},
        run_query};
}

}  // namespace spriss::cli
