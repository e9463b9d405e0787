#include "spriss/doctor.hpp"

#include "host/cli/console.hpp"
#include "host/cli/options.hpp"
#include "host/cli/outputs.hpp"
#include "spriss/error.hpp"

namespace spriss::cli {
namespace {

void run_doctor(Arguments& arguments) {
    if (!arguments.operands.empty()) throw UsageError("doctor takes no files");
    Outputs outputs(arguments);
    const Diagnosis diagnosis = doctor(arguments.options.resources);
    clear_progress();
    outputs.open("-").write(diagnosis.report);
    outputs.commit();
    if (!diagnosis.healthy) throw Error("an engine failed its self-test");
}

}  // namespace

Command doctor_command() {
    return {"doctor",
            "Show what this build and machine can use, and test each engine",
            "",
            "",
            {resource_options(false)},
            {"spriss doctor"},
            run_doctor};
}

}  // namespace spriss::cli
