#include "host/cli/options.hpp"
#include "host/cli/result_output.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

void run_estimate(Arguments& arguments) {
    if (arguments.operands.size() != 1)
        throw UsageError("give one dump: spriss estimate DUMP --plan SUMMARY.json");
    if (arguments.plan.empty())
        throw UsageError("--plan is needed: the file that `spriss sample --summary` wrote");
    Outputs outputs(arguments);
    outputs.protect(arguments.operands);
    ResultOutput output(arguments, outputs);
    Summary plan = read_summary(arguments.plan);
    if (arguments.options.drop_low_complexity) plan.drop_low_complexity = true;
    output.finish(estimate(arguments.operands[0], plan, arguments.options.resources));
}

}  // namespace

Command estimate_command() {
    return {"estimate",
            "Apply the estimator to another counter's counts of a sample",
            "DUMP --plan FILE",
            "DUMP is KMC's or Jellyfish's text dump of what `spriss sample` wrote, in any order,\n"
            "with no k-mer left out and no cap on counts.",
            {{"Input",
              {text("--plan", "FILE", "The summary that `spriss sample --summary` wrote", &Arguments::plan),
               low_complexity_option()}},
             result_options(),
             resource_options(false)},
            {"kmc -k31 -ci1 -cs1000000000 sample.fq.gz db . && kmc_tools transform db dump counts.txt",
             "spriss estimate counts.txt --plan plan.json -o frequent.tsv"},
            run_estimate};
}

}  // namespace spriss::cli
