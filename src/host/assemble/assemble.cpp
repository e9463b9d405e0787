#include "spriss/assemble.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/assemble/contigs.hpp"
#include "host/count/count.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

KnownSequences known_from(const std::string& path, Workspace& workspace, Warnings& warnings) {
    if (path.empty()) return KnownSequences({});
    const Input input(path);
    // They are held while the reads are counted, so they get a part of the tables' budget.
    const std::vector<Sequence> own = read_sequences(input, 4 * KnownSequences::kBytesPerBase, workspace);
    warnings = input.warnings();
    if (own.empty()) warnings.push_back(input.name() + ": it holds no sequence to name.");
    return KnownSequences(own);
}

// Of `count`'s options, only those that leave rows out can apply to a saved result.
ResultData saved_rows(const Input& input, const Options& options,
                      const std::shared_ptr<Workspace>& workspace) {
    ResultData data = load_result(input, workspace);
    Summary& summary = data.summary;
    const auto refuse = [&](const std::string& cause) { throw UsageError(input.name() + ": " + cause); };
    if (options.k.value_or(summary.k) != summary.k)
        refuse(fmt::format("it was saved with k = {}", summary.k));
    if (!options.canonical && summary.canonical)
        refuse("its k-mers are canonical, so --no-canonical needs the reads");
    if (summary.mode < options.mode || options.fraction || options.top || options.distinct)
        refuse("--fraction, --top, --distinct, and exact counts from a sampled result need the reads");
    if (options.theta && summary.dataset.kmers == 0)
        refuse("it does not give its dataset's size. Use --min-count");
    if (options.theta || options.min_count) {
        const Options question{.mode = Mode::exact, .theta = options.theta, .min_count = options.min_count};
        const std::uint64_t least =
            options.min_count.value_or(options.theta ? make_plan(summary.dataset, question).min_count : 1);
        if (least < summary.min_count)
            refuse(fmt::format("it was saved with a higher threshold, a count of {}", summary.min_count));
        if (least > summary.min_count) {
            keep_rows(data, [&](const Counted& row) { return data.dataset_count(row) >= least; });
            raise_threshold(summary, least);
        }
    }
    if (options.max_count) {
        keep_rows(data, [&, most = *options.max_count](const Counted& row) {
            return data.dataset_count(row) <= most;
        });
        lower_ceiling(summary, *options.max_count);
    }
    if (options.drop_low_complexity) drop_low_complexity(data);
    record_host(summary, *workspace);
    return data;
}

ResultData frequent_rows(const std::vector<std::string>& paths, const Options& options,
                         const std::shared_ptr<Workspace>& workspace) {
    if (paths.size() == 1) {
        const Input input(paths[0]);
        if (peek_result(input, workspace->budget.scratch)) return saved_rows(input, options, workspace);
    }
    CountContext context(workspace, options.resources.device);
    return count_dataset(paths, options, context);
}

}  // namespace

Assembly assemble(const std::vector<std::string>& inputs, const Options& options, const std::string& known) {
    validate(options);
    if (known == "-" && std::ranges::count(inputs, "-") > 0)
        throw UsageError("standard input can be given only once");
    const auto workspace = std::make_shared<Workspace>(options.resources);
    Warnings warnings;
    const KnownSequences names = known_from(known, *workspace, warnings);
    ResultData data = frequent_rows(inputs, options, workspace);
    data.summary.share_below_threshold = share_below_threshold(data);
    Assembly assembly = assemble_rows(data, names, *workspace);
    add_warnings(assembly.summary.warnings, warnings);
    assembly.summary.serial_seconds = workspace->workers.serial_seconds();
    return assembly;
}

Assembly assemble(const Result& result, const Resources& resources, const std::string& known) {
    Workspace workspace(resources);
    Warnings warnings;
    Assembly assembly = assemble_rows(result.data(), known_from(known, workspace, warnings), workspace);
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
