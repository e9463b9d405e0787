#include "spriss/doctor.hpp"

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

void run_doctor(Arguments& arguments) {
    if (!arguments.operands.empty()) throw UsageError("doctor takes no files");
    if (arguments.reads && !arguments.benchmark)
        throw UsageError("--reads is the size of --benchmark, so give that too");
    Outputs outputs(arguments);
    const Resources& resources = arguments.options.resources;
    const Diagnosis diagnosis =
        arguments.benchmark ? benchmark_engines(arguments.reads.value_or(0), resources) : doctor(resources);
    clear_progress();
    outputs.open("-").write(arguments.format == "json" ? diagnosis.json : diagnosis.report);
    outputs.commit();
    if (!diagnosis.healthy) throw Error("a test failed, or a GPU cannot be used: the report says why");
}

}  // namespace

Command doctor_command() {
    return {"doctor",
            "Show what this build and machine can use, and test each engine",
            "",
            "",
            {{"Report",
              {flag("--benchmark", "Also time the CPU and a GPU on made-up reads, and compare their results",
                    &Arguments::benchmark),
               {"--reads", "N", "The benchmark's size [20 million, or what suits the memory]",
                [](Arguments& to, const std::string& text) { to.reads = to_whole(text, 1); }},
               text("--format", "text|json", "The report's format [text]", &Arguments::format)}},
             resource_options(false)},
            {"spriss doctor", "spriss doctor --benchmark --reads 1e5 --format json"},
            run_doctor};
}

}  // namespace spriss::cli
