#include <fmt/format.h>

#include "host/bytes/output_file.hpp"
#include "host/cli/console.hpp"
#include "host/cli/datasets.hpp"
#include "host/cli/diff_groups.hpp"
#include "host/cli/options.hpp"
#include "host/system/budget.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

void run_diff(Arguments& arguments) {
    if (!arguments.by.empty()) return run_group_test(arguments);
    refuse_group_test_options(arguments);
    choose_mode(arguments, Mode::verified);
    Outputs outputs(arguments);
    Comparison record;
    const std::vector<Dataset>& datasets = record.datasets = gather_datasets(arguments, outputs);
    if (datasets.size() != 2) {
        throw UsageError(
            fmt::format("diff takes 2 datasets, not {}. Join the files of one dataset with commas, or test "
                        "groups of samples with --samples and --by",
                        datasets.size()));
    }
    const FileFormat format = outputs.choose_format({FileFormat::tsv, FileFormat::csv, FileFormat::fasta});
    OutputFile& out = outputs.open(arguments.output);
    OutputFile* summary = outputs.open_summary();
    const Workers workers(Budget::of(arguments.options.resources).threads);
    const ParallelCompression compression(out, workers);
    const bool fasta = format == FileFormat::fasta;
    const char gap = separator_of(format);
    if (!fasta) out.write(fmt::format("kmer{0}dataset{0}frequency_1{0}frequency_2\n", gap));
    std::uint64_t rows = 0;
    record.summaries = diff_text(
        datasets[0], datasets[1], arguments.rho.value_or(2), arguments.options,
        [&](const TextDifference& row) {
            if (++rows == 1) clear_progress();
            out.write(fasta ? fmt::format(">kmer_{} dataset={} frequency_1={:.6e} frequency_2={:.6e}\n{}\n",
                                          rows, row.dataset, row.frequency_1, row.frequency_2, row.kmer)
                            : fmt::format("{1}{0}{2}{0}{3:.6e}{0}{4:.6e}\n", gap, row.kmer, row.dataset,
                                          row.frequency_1, row.frequency_2));
        });
    record.warnings = outputs.collect(record.summaries[0].warnings);
    if (summary != nullptr) summary->write(to_json(record));
    outputs.commit();
    for (std::size_t i = 0; i < 2 && !arguments.quiet; ++i) {
        say(describe_briefly(fmt::format("{} ({})", i + 1, datasets[i].name), record.summaries[i],
                             "discriminative"));
    }
    outputs.warn(record.warnings);
}

}  // namespace

Command diff_command() {
    return {"diff",
            "List the k-mers that tell two datasets, or two groups of samples, apart",
            "DATASET DATASET | --samples FILE --by COLUMN",
            std::string(kDatasetHelp) +
                "\nOf two datasets, a k-mer is listed if it is frequent in one, and rho times as frequent as "
                "in\nthe other. With --by, those that are frequent in two samples or more get a statistical "
                "test.",
            {{"Input and output",
              {samples_option(),
               text("-o,--output", "FILE", "Where the k-mers go [standard output]", &Arguments::output),
               text("--format", "tsv|csv|fasta", "Their format [by extension, else tsv]", &Arguments::format),
               summary_option(), quiet_option()}},
             group_test_options(),
             question_options(
                 {{"--rho", "X", "Least ratio of the two frequencies [2]",
                   [](Arguments& to, const std::string& text) { to.rho = to_real(text); }},
                  flag("--verify",
                       "Count the candidates exactly [on]; with --by, also miss none near the threshold",
                       &Arguments::verify),
                  flag("--no-verify", "Use the samples alone: faster, but many rows may be false",
                       &Arguments::no_verify),
                  exact_option(),
                  low_complexity_option()}),
             sampling_options(),
             resource_options(true)},
            {"spriss diff gut_1.fq.gz,gut_2.fq.gz soil.fq.gz --theta 4e-4 -o differences.tsv",
             "spriss diff gut_1.fq.gz soil.fq.gz --min-count 200 --rho 4 -o markers.fasta",
             "spriss diff --samples study.csv --by diet --covariate batch --theta 4e-4 -o hits.tsv"},
            run_diff};
}

}  // namespace spriss::cli
