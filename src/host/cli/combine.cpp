#include "spriss/combine.hpp"

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/result_output.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

constexpr const char* kCountRules = "sum|min|max|first|inputs";

SetOperation operation_of(const std::vector<std::string>& operands) {
    for (const SetOperation operation :
         {SetOperation::unite, SetOperation::intersect, SetOperation::subtract}) {
        if (!operands.empty() && operands[0] == name(operation)) return operation;
    }
    throw UsageError("give union, intersect or subtract, and then the saved results");
}

void run_combine(Arguments& arguments) {
    const SetOperation operation = operation_of(arguments.operands);
    CombineOptions options{.min_count = arguments.options.min_count.value_or(1),
                           .max_count = arguments.options.max_count,
                           .resources = arguments.options.resources,
                           .histogram = settle_histogram(arguments),
                           .canonical = arguments.options.canonical};
    if (!arguments.counts.empty())
        options.counts = static_cast<CountRule>(to_choice(arguments.counts, kCountRules));
    Outputs outputs(arguments);
    const std::vector<std::string> inputs =
        outputs.inputs({arguments.operands.begin() + 1, arguments.operands.end()}, expand_results);
    ResultOutput output(arguments, outputs);
    output.finish(combine(operation, inputs, options), describe_combination);
}

}  // namespace

Command combine_command() {
    return {
        "combine",
        "Unite, intersect or subtract saved results; trim or convert one",
        "union|intersect|subtract RESULT...",
        std::string(kResultHelp) +
            "\nA folder stands for its KFF files and databases, and @FILE is a list of paths.\n"
            "subtract keeps the k-mers of the first that are in none of the others.",
        {{"What to keep",
          {text("--counts", kCountRules,
                "A k-mer's count; inputs is how many hold it [sum for union, min for intersect, else first]",
                &Arguments::counts),
           whole_option("--min-count", "Leave out k-mers whose combined count is lower", &Options::min_count,
                        1),
           whole_option("--max-count", "Leave out those whose combined count is higher", &Options::max_count,
                        1),
           {"--no-canonical", "", "Take the k-mers of text as they stand, each for one strand",
            strand_option().set}}},
         with_histogram(result_options(false), "Also write how many k-mers have each combined count"),
         resource_options(false)},
        {"spriss count lake.fq.gz --exact -o lake.kff && spriss count soil.fq.gz --exact -o soil.kff",
         "spriss combine subtract lake.kff soil.kff --min-count 5 -o lake_only.kff",
         "spriss combine union lake_only.kff -o lake_only.kmc_pre",
         "spriss combine union lake.kff soil.kff --counts inputs --histogram shared.tsv --no-rows"},
        run_combine};
}

}  // namespace spriss::cli
