// The main flow of the program. steps.hpp says what each step does.
#include "host/count/count.hpp"

#include "host/count/selection.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"

namespace spriss {

ResultData count_dataset(const std::vector<std::string>& paths, const Options& asked, CountContext& context) {
    const LaterPass later_pass = asked.mode == Mode::verified ? LaterPass::yes : LaterPass::no;
    ScannedReads reads = scan_reads(paths, asked, later_pass, context);

    // There is one round, unless --top has to find a threshold by trying.
    for (ThresholdSearch search(asked, reads.first_pass.totals.dataset);;) {
        const Options& options = search.options();
        const Summary plan = plan_sample(reads.first_pass, options);
        // An exact count is not verified, so a second copy of the reads would only take up room.
        if (plan.mode == Mode::exact && reads.every_read != reads.drawable) reads.every_read.reset();
        Sample sample = draw_sample(plan, reads, options, *context.workspace);
        ResultData result = count_sample(std::move(sample), options, context);
        if (plan.mode == Mode::verified) result = verify_counts(std::move(result), reads, context);
        if (search.accepts(result)) return select_rows(std::move(result), asked);
        reads.first_pass.seconds = result.summary.seconds;  // so that the summary has the time of all rounds
    }
}

ResultData count_exactly(std::vector<Input>& inputs, const Options& options, Rows rows,
                         CountContext& context) {
    ScannedReads reads = scan_inputs(std::move(inputs), options, LaterPass::no, context);
    Sample sample = draw_sample(plan_sample(reads.first_pass, options), reads, options, *context.workspace);
    inputs = std::move(reads.inputs);
    sample.keeps_rows = rows == Rows::kept;
    ResultData result = count_sample(std::move(sample), options, context);
    if (rows == Rows::kept) return result;
    for (const auto& [count, kmers] : result.histogram.value_or(Histogram()))
        result.summary.reported += count >= result.summary.min_count ? kmers : 0;
    return result;
}

namespace {

CountContext context_for(const std::vector<std::string>& inputs, const Options& options) {
    if (options.only.empty()) validate(options);
    const Resources& resources = options.resources;
    const Budget budget =
        Budget::of(resources, Demands{.large_tables = !options.only.empty()}.hold_files(inputs));
    return {std::make_shared<Workspace>(resources, budget), resources.device};
}

ResultData count_rows(const std::vector<std::string>& paths, const Options& options, CountContext& context) {
    return options.only.empty() ? count_dataset(paths, options, context)
                                : count_only(paths, options, context);
}

}  // namespace

Spectrum count_spectrum(const std::vector<std::string>& inputs, const Options& options) {
    Options asked = options;
    asked.histogram = true;
    CountContext context = context_for(inputs, asked);
    // A selection needs the rows, to tell which k-mers it leaves. Without one, the rows need not be kept.
    const auto count_without_rows = [&] {
        std::vector<Input> files = open_inputs(inputs, asked);
        return count_exactly(files, asked, Rows::dropped, context);
    };
    ResultData result = has_selection(asked) || !asked.only.empty() ? count_rows(inputs, asked, context)
                                                                    : count_without_rows();
    result.summary.share_below_threshold = share_below_threshold(result);
    result.summary.serial_seconds = context.workspace->workers.serial_seconds();
    return {std::move(result.summary), std::move(result.histogram).value_or(Histogram())};
}

Result count(const std::vector<std::string>& inputs, const Options& options) {
    CountContext context = context_for(inputs, options);
    ResultData result = count_rows(inputs, options, context);
    result.summary.share_below_threshold = share_below_threshold(result);
    return make_result(std::move(result));
}

}  // namespace spriss
