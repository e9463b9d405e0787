// The main flow of the program. steps.hpp says what each step does.
#include "host/count/count.hpp"

#include "host/count/selection.hpp"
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
        Sample sample = draw_sample(plan, reads, options, *context.workspace);
        ResultData result = count_sample(std::move(sample), options, context);
        if (plan.mode == Mode::verified) result = verify_counts(std::move(result), reads, context);
        if (search.accepts(result)) return select_rows(std::move(result), asked);
        reads.first_pass.seconds = result.summary.seconds;  // so that the summary has the time of all rounds
    }
}

Result count(const std::vector<std::string>& inputs, const Options& options) {
    validate(options);
    const Budget budget = Budget::of(options.resources, Demands().hold_files(inputs));
    CountContext context(std::make_shared<Workspace>(options.resources, budget), options.resources.device);
    ResultData result = count_dataset(inputs, options, context);
    result.summary.share_below_threshold = share_below_threshold(result);
    return make_result(std::move(result));
}

}  // namespace spriss
