#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/count.hpp"

namespace spriss::cli {
namespace {

void run_sample(Arguments& arguments) {
    Outputs outputs(arguments);
    const std::vector<std::string> inputs = outputs.inputs(arguments.operands);
    const std::span<OutputFile> reads = outputs.open_for_reads();
    OutputFile* summary_file = outputs.open_summary();
    Summary summary = sample(inputs, arguments.options, reads);
    summary.warnings = outputs.collect(summary.warnings);
    if (summary_file != nullptr) summary_file->write(to_json(summary));
    outputs.commit();
    if (!arguments.quiet) say(describe_plan(summary));
    outputs.warn();
}

}  // namespace

Command sample_command() {
    return {
        "sample",
        "Write the reads that count would draw, for another counter",
        "INPUT...",
        kInputHelp,
        {question_options(),
         read_output_options(text("--summary", "FILE", "Also write the plan, as JSON, for `spriss estimate`",
                                  &Arguments::summary)),
         sampling_options({paired_option()}), resource_options(false)},
        {"spriss sample gut_1.fq.gz --min-count 200 -o sample.fq.gz --summary plan.json",
         "spriss sample --paired gut_1.fq.gz gut_2.fq.gz --fraction 0.25 -o sample_1.fq -O sample_2.fq"},
        run_sample};
}

}  // namespace spriss::cli
