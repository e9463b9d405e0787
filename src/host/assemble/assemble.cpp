#include "spriss/assemble.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/contigs/contigs.hpp"
#include "host/count/count.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/load_result.hpp"
#include "host/results/question.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// What both kinds of `assemble` begin with. The known sequences are held throughout, so they are measured
// before the memory is shared out.
struct Setup {
    std::shared_ptr<Workspace> workspace;
    KnownSequences known;
    Warnings warnings;
};

Setup set_up(const std::string& known, const Resources& resources, Demands demands) {
    const KnownFile file(known, resources, demands);
    const auto workspace = std::make_shared<Workspace>(resources, Budget::of(resources, demands));
    Warnings warnings;
    KnownSequences sequences = file.read(*workspace, warnings);
    return {workspace, std::move(sequences), warnings};
}

// Of `count`'s options, only those that leave rows out can apply to a saved result.
ResultData saved_rows(const std::string& name, ResultData data, const Options& options) {
    if (options.fraction || options.top || options.distinct)
        throw UsageError(name +
                         ": it is a saved result, and --fraction, --top and --distinct need the reads");
    Question question = question_of(options);
    question.mode = options.mode;
    question.needs_frequencies = options.theta.has_value();
    question.min_count = options.min_count;
    if (options.theta) question.min_count = count_at(*options.theta, data.summary.dataset.kmers);
    check_fits<UsageError>(name, data, question);

    Gaps left_out{.min_count = question.min_count.value_or(1),
                  .max_count = options.max_count.value_or(0),
                  .low_complexity = options.drop_low_complexity};
    // At its own threshold a sample stands as it is, with the rows whose estimates fall just short.
    if (holds_sample_counts(data.summary) && left_out.min_count == data.summary.min_count)
        left_out.min_count = 1;
    trim_rows(data, left_out);
    record_host(data.summary, *data.workspace);
    return data;
}

ResultData frequent_rows(const std::vector<std::string>& paths, const Options& options,
                         const std::shared_ptr<Workspace>& workspace) {
    if (paths.size() == 1) {
        const Input input(paths[0]);
        if (std::optional<ResultData> saved = load_if_saved(input, workspace, hints_of(options)))
            return saved_rows(input.name(), std::move(*saved), options);
    }
    CountContext context(workspace, options.resources.device);
    return count_dataset(paths, options, context);
}

}  // namespace

Assembly assemble(const std::vector<std::string>& inputs, const Options& options, const std::string& known) {
    validate(options);
    if (known == "-" && std::ranges::count(inputs, "-") > 0)
        throw UsageError("standard input can be given only once");
    const auto [workspace, names, warnings] = set_up(known, options.resources, Demands().hold_files(inputs));
    ResultData data = frequent_rows(inputs, options, workspace);
    data.summary.share_below_threshold = share_below_threshold(data);
    Assembly assembly = assemble_rows(data, names, *workspace);
    add_warnings(assembly.summary.warnings, warnings);
    assembly.summary.serial_seconds = workspace->workers.serial_seconds();
    return assembly;
}

Assembly assemble(const Result& result, const Resources& resources, const std::string& known) {
    const auto [workspace, names, warnings] = set_up(known, resources, {});
    Assembly assembly = assemble_rows(result.data(), names, *workspace);
    add_warnings(assembly.summary.warnings, warnings);
    return assembly;
}

void write_fasta(const Assembly& assembly, OutputFile& file) {
    for (const Contig& contig : assembly.contigs) {
        file.write(fmt::format(">{} length={} count={:.1f} share={:.4g} circular={} known={}\n{}\n",
                               contig.name, contig.sequence.size(), contig.count, contig.share,
                               contig.circular ? "yes" : "no", contig.known.empty() ? "none" : contig.known,
                               contig.sequence));
    }
}

}  // namespace spriss
