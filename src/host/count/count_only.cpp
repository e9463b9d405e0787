// count --only: one tally of given k-mers, with no sample and no store of reads.
#include <algorithm>

#include <fmt/format.h>

#include "host/count/count.hpp"
#include "host/count/recount.hpp"
#include "host/count/selection.hpp"
#include "host/count/streamed_reads.hpp"
#include "host/formats/read_outputs.hpp"
#include "host/kmers/digest.hpp"
#include "host/reads/inputs.hpp"
#include "host/results/kmer_set.hpp"
#include "host/sampling/plan.hpp"

namespace spriss {
namespace {

// The options of the exact count whose rows these are a part of.
Options as_exact(const Options& asked) {
    if (asked.skim || asked.fraction)
        throw UsageError("--only counts every read, so it cannot go with --skim or --fraction");
    Options options = asked;
    options.only.clear();
    options.mode = Mode::exact;
    validate(options);
    return options;
}

std::string digest_of(const RowSpool& rows) {
    Digest digest;
    for (RowSpool::Cursor cursor(rows); !cursor.done(); cursor.next()) {
        const KmerView kmer = cursor.row().kmer;
        for (const std::uint64_t limb : kmer.limbs()) digest.add(limb);
    }
    return digest.text();
}

}  // namespace

// A GPU that the user named may need several passes too, so pipes are copied for it as well.
void prepare_pipes(std::vector<Input>& inputs, bool fits_memory, const Options& options,
                   CountContext& context) {
    if (!fits_memory || options.resources.device.starts_with("cuda")) {
        spool_pipes(inputs, *context.workspace);
    } else if (find_pipe(inputs) != nullptr) {
        context.engines.keep_to_cpu("a pipe can be read only once");
    }
}

ResultData count_only(const std::vector<std::string>& paths, const Options& asked, CountContext& context) {
    Stopwatch stopwatch;
    Options options = as_exact(asked);
    if (asked.only == "-" && std::ranges::count(paths, "-") > 0)
        throw UsageError("standard input can be given only once");
    Workspace& workspace = *context.workspace;
    std::vector<Input> inputs = open_inputs(paths, options);
    const ResultData set = read_kmer_set(asked.only, options, context.workspace);
    const KmerShape shape = set.shape();
    options.k = shape.k;
    options.canonical = shape.canonical;
    options.compress_homopolymers = options.compress_homopolymers || set.summary.compress_homopolymers;

    prepare_pipes(inputs, set.rows->size() <= tally_capacity(shape.k, 0, workspace.budget), options, context);
    StreamedReads reads(inputs, scan_settings(options, workspace.budget, Records::in_pieces), "counting",
                        std::nullopt, workspace);
    Summary run;
    ResultData data{.workspace = context.workspace};
    data.rows = recount(
        *set.rows, shape.k, 0, workspace,
        [&](const KmerList& kmers) { return context.engines.tally(reads, shape, kmers, 0, run); },
        [](const Counted& row, std::uint64_t count) {
            return count > 0 ? std::optional(Counted{row.kmer, count}) : std::nullopt;
        });
    if (!reads.dataset()) reads.for_each([](const PackedBatch&) {});

    Summary& summary = data.summary = make_plan(reads.dataset().value_or(Statistics()), options);
    summary.only = true;
    summary.only_digest = digest_of(*set.rows);
    summary.notes.push_back(fmt::format("{} of the {} given k-mers occur. The others have no row.",
                                        data.rows->size(), set.rows->size()));
    summary.warnings = set.summary.warnings;
    add_warnings(summary.warnings, warnings_of(inputs));
    add_warnings(summary.warnings, run.warnings);
    record_host(summary, workspace);
    if (!run.device.empty())
        std::tie(summary.device, summary.device_reason, summary.gpu_name, summary.trials) =
            std::tie(run.device, run.device_reason, run.gpu_name, run.trials);
    summary.bytes_read = reads.bytes_read();
    summary.reported = data.rows->size();
    data.set_provenance(implied_provenance(summary));
    trim_rows(data, {.low_complexity = options.drop_low_complexity});
    if (options.histogram || options.distinct) data.histogram = histogram_of(data);
    trim_rows(data, {.min_count = summary.min_count});
    summary.seconds = {{"count", stopwatch.lap()}};
    return select_rows(std::move(data), options);
}

}  // namespace spriss
