#include "spriss/assemble.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/assemble/choose_threshold.hpp"
#include "host/contigs/contigs.hpp"
#include "host/count/count.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/load_result.hpp"
#include "host/results/question.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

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
    // At its own threshold, a sampled result is not trimmed, so it keeps the rows whose estimates fall just
    // short.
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

// A few errors are to be expected, and are dropped. When they are this many, some will have been missed.
void warn_of_errors(Assembly& assembly) {
    constexpr std::uint64_t kFewErrors = 1000;
    const Summary& summary = assembly.summary;
    if (assembly.error_kmers < kFewErrors || 4 * assembly.error_kmers < summary.reported) return;
    assembly.summary.warnings.push_back(
        fmt::format("the threshold, a count of {}, lets sequencing errors in: they are {:.0f}% of the "
                    "k-mers, so short contigs may "
                    "be errors too. Raise it, or give none, and one is chosen.",
                    summary.min_count, 100 * real(assembly.error_kmers) / real(summary.reported)));
}

Assembly assemble_result(const Result& result, const Resources& resources, const std::string& known,
                         bool keeps_errors) {
    Workspace workspace(resources);
    const KnownSequences names(known, workspace);
    Assembly assembly = assemble_rows(result.data(), names, {keeps_errors}, workspace);
    add_warnings(assembly.summary.warnings, names.warnings());
    warn_of_errors(assembly);
    return assembly;
}

}  // namespace

Assembly assemble(const std::vector<std::string>& inputs, const Options& options, const std::string& known) {
    validate(options);
    if (known == "-" && std::ranges::count(inputs, "-") > 0)
        throw UsageError("standard input can be given only once");
    const auto workspace = std::make_shared<Workspace>(
        options.resources, Budget::of(options.resources, Demands().hold_files(inputs)));
    const KnownSequences names(known, *workspace);
    ResultData data = frequent_rows(inputs, options, workspace);
    const bool is_given = options.theta || options.min_count || options.fraction || options.top ||
                          options.distinct || (data.saved && data.summary.min_count > 1);
    if (!is_given) choose_threshold(data);
    data.summary.reported = data.rows->size();
    data.summary.share_below_threshold = share_below_threshold(data);
    Assembly assembly = assemble_rows(data, names, {options.keep_errors}, *workspace);
    add_warnings(assembly.summary.warnings, names.warnings());
    if (is_given) warn_of_errors(assembly);
    assembly.summary.serial_seconds = workspace->workers.serial_seconds();
    return assembly;
}

Assembly assemble(const Result& result, const Resources& resources, const std::string& known) {
    return assemble_result(result, resources, known, false);
}

Assembly assemble_with_errors(const Result& result, const Resources& resources, const std::string& known) {
    return assemble_result(result, resources, known, true);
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
