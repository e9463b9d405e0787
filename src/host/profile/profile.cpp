// The flow of a profile: get the spectrum, fit a model to it, and judge any assembly.
#include "spriss/profile.hpp"

#include <fmt/format.h>

#include "host/profile/genome_model.hpp"
#include "host/profile/judge_assembly.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/compare.hpp"

namespace spriss {
namespace {

void check_question(const std::vector<std::string>& inputs, const ProfileOptions& question,
                    const Options& options) {
    if (options.theta || options.min_count || options.fraction || has_selection(options) ||
        !options.only.empty() || options.drop_low_complexity || options.skim ||
        options.mode == Mode::verified)
        throw UsageError(
            "a profile needs the whole spectrum, so it takes no threshold, selection, --skim or --verify");
    if (!options.canonical || options.compress_homopolymers)
        throw UsageError("a profile is of canonical k-mers, as they stand in the reads");
    if (question.ploidy != 1 && question.ploidy != 2)
        throw UsageError(fmt::format(
            "--ploidy {} is out of range: 1 or 2. GenomeScope 2 can fit a polyploid's --histogram",
            question.ploidy));
    if (question.assembly == "-" && std::ranges::count(inputs, "-") > 0)
        throw UsageError("standard input can be given only once");
    validate(options);
}

}  // namespace

Profile profile(const std::vector<std::string>& inputs, const ProfileOptions& question,
                const Options& options) {
    check_question(inputs, question, options);
    const bool has_assembly = !question.assembly.empty();
    const Demands demands =
        Demands{.large_tables = options.mode != Mode::exact && !has_assembly}.hold_files(inputs);
    CountContext context(
        std::make_shared<Workspace>(options.resources, Budget::of(options.resources, demands)),
        options.resources.device);
    Workspace& workspace = *context.workspace;
    std::optional<AssemblyJudge> judge;
    if (has_assembly) judge.emplace(question.assembly, context);

    const auto [spectrum, reads] = observe(inputs, options, has_assembly, context);
    Stopwatch stopwatch;
    Profile profile{reads.summary, dataset_name(inputs[0]), question.ploidy, spectrum.one_in, spectrum.rows};
    Summary& summary = profile.summary;
    summary.reported = 0;
    for (const auto& [count, kmers] : spectrum.rows) summary.reported += kmers;
    model_genome(spectrum, profile, workspace);
    summary.seconds.emplace_back("fit", stopwatch.lap());
    if (judge) {
        std::move(*judge).judge(reads, profile);
        summary.seconds.emplace_back("assembly", stopwatch.lap());
    }
    summary.serial_seconds = workspace.workers.serial_seconds();
    workspace.end_run();
    return profile;
}

}  // namespace spriss
