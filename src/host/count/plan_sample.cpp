// Step 2, and the `plan` command, which stops after it.
#include <fmt/format.h>

#include "host/count/measure.hpp"
#include "host/cpu/cpu_engine.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/reads/inputs.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

Plan size_up(Summary planned, const Options& options) {
    const Budget budget = Budget::of(options.resources);
    Plan result{std::move(planned)};
    Summary& summary = result.summary;
    const Statistics& dataset = summary.dataset;
    summary.threads = budget.threads;
    const bool exact = summary.mode == Mode::exact;
    const double kmers = exact ? static_cast<double>(dataset.kmers) : expected_sample_kmers(summary);
    const auto working = static_cast<std::uint64_t>(cpu_count_bytes(
        summary.k, kmers, static_cast<double>(exact ? dataset.reads : summary.sampled_reads), budget));
    result.expected_memory = Budget::kProgram + 2 * Budget::kPerThread * budget.threads + working;

    Summary bag_free = summary;
    bag_free.delta = options.delta;
    bag_free.epsilon = options.epsilon.value_or(default_epsilon(summary.theta, dataset));
    if (dataset.kmers > 0 && bag_free.epsilon > 0) {
        result.hoeffding_reads = hoeffding_reads(bag_free);
        result.pseudodimension_reads = pseudodimension_reads(bag_free);
    }
    return result;
}

}  // namespace

Summary plan_sample(const FirstPass& first_pass, const Options& options) {
    const SkimReport& skim = first_pass.skim;
    Summary plan = make_plan(first_pass.totals.dataset, options);
    plan.warnings = first_pass.warnings;
    plan.seconds = first_pass.seconds;
    plan.bytes_read = first_pass.totals.bytes;
    skim.record_in(plan);
    return plan;
}

Plan plan(const std::vector<std::string>& inputs, const Options& options) {
    validate(options);
    Workspace workspace(options.resources, Budget::of(options.resources, Demands().hold_files(inputs)));
    const std::vector<Input> files = open_inputs(inputs, options);
    Skim skim(files, options, workspace);
    const ScanSettings settings = scan_settings(options, workspace.budget, Records::in_pieces);
    return size_up(plan_sample(measure(files, settings, skim, workspace), options), options);
}

Plan plan_for(const Statistics& dataset, const Options& options) {
    validate(options);
    if (dataset.max_kmers_per_read > dataset.kmers ||
        WideWord{dataset.max_kmers_per_read} * dataset.reads < dataset.kmers) {
        throw UsageError(fmt::format("{} reads of at most {} k-mers each cannot hold {} k-mers",
                                     dataset.reads, dataset.max_kmers_per_read, dataset.kmers));
    }
    return size_up(make_plan(dataset, options), options);
}

}  // namespace spriss
