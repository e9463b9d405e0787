// Step 4. Symbols are those of sampling/estimator.hpp.
#include <algorithm>

#include "host/count/recount.hpp"
#include "host/count/steps.hpp"
#include "host/sampling/estimator.hpp"
#include "host/sampling/sampled_reads.hpp"

namespace spriss {
namespace {

SampledReads drawn_reads(const Sample& sample, SampleView view, const CountContext& context) {
    return {*sample.reads, *sample.draws, sample.summary, view, context.workspace->workers};
}

// Counts all k-mers of the reads into `result`, which gets those that are selected.
CountReport count_into(ResultData& result, PackedReads& reads, const Selection& selection, bool histogram,
                       CountContext& context) {
    Summary& summary = result.summary;
    result.rows = std::make_unique<RowSpool>(context.workspace->pages, summary.k);
    CountReport report =
        context.engines.count(reads, result.shape(), selection, histogram, *result.rows, summary);
    summary.seconds.insert(summary.seconds.end(), report.seconds.begin(), report.seconds.end());
    return report;
}

void count_every_read(ResultData& result, const Sample& sample, bool histogram, CountContext& context) {
    const Selection wanted = plan_selection(result.summary);
    const Selection none{.min_count = result.summary.dataset.kmers + 1, .screened_k = wanted.screened_k};
    CountReport report =
        count_into(result, *sample.reads, sample.keeps_rows ? wanted : none, histogram, context);
    check_conservation(result.summary.device, report.kmers, result.summary.dataset.kmers);
    if (histogram) result.histogram = std::move(report.histogram);
}

void count_drawn_reads(ResultData& result, const Sample& sample, SampleView view, CountContext& context) {
    SampledReads reads = drawn_reads(sample, view, context);
    count_into(result, reads, plan_selection(result.summary), /*histogram=*/false, context);
    result.summary.sampled_kmers = reads.drawn_kmers();
}

// A k-mer passes by R, the number of reads that hold it. But its count is estimated from T, its occurrences,
// so those are then tallied for the k-mers that passed.
void estimate_by_reads(ResultData& result, const Sample& sample, CountContext& context) {
    count_drawn_reads(result, sample, {.once_per_read = true, .needed_again = true}, context);
    Stopwatch stopwatch;
    SampledReads reads = drawn_reads(sample, {}, context);
    const auto count_occurrences = [&](const KmerList& kmers) {
        return context.engines.tally(reads, result.shape(), kmers, 0, result.summary);
    };
    result.rows = recount(*result.rows, result.summary.k, 0, *context.workspace, count_occurrences,
                          [](const Counted& row, std::uint64_t occurrences) {
                              return Counted{row.kmer, occurrences, row.count};
                          });
    result.summary.seconds.emplace_back("estimate", stopwatch.lap());
}

// A k-mer passes by S, the number of bags that hold it. That is tallied for those whose T is high enough.
void estimate_by_bags(ResultData& result, const Sample& sample, CountContext& context) {
    constexpr std::uint64_t kBagsAtOnce = 2048;
    count_drawn_reads(result, sample, {.needed_again = true}, context);
    Stopwatch stopwatch;
    Summary& summary = result.summary;
    const auto bags = static_cast<std::uint32_t>(std::min(summary.bags, kBagsAtOnce));
    const auto count_bags = [&](const KmerList& kmers) {
        std::vector<std::uint64_t> totals(kmers.size());
        for (std::uint64_t first = 0; first < summary.bags; first += bags) {
            SampledReads reads = drawn_reads(sample, {.first_bag = first, .bags = bags}, context);
            std::ranges::transform(totals, context.engines.tally(reads, result.shape(), kmers, bags, summary),
                                   totals.begin(), std::plus());
        }
        return totals;
    };
    const std::uint64_t least = min_bags(summary);
    result.rows =
        recount(*result.rows, summary.k, bags, *context.workspace, count_bags,
                [&](const Counted& row, std::uint64_t held) {
                    return held >= least ? std::optional(Counted{row.kmer, row.count, held}) : std::nullopt;
                });
    summary.seconds.emplace_back("estimate", stopwatch.lap());
}

}  // namespace

// NOLINTNEXTLINE(*-unnecessary-value-param): it owns the sample, so that the reads are freed once counted
ResultData count_sample(Sample sample, const Options& options, CountContext& context) {
    ResultData result{context.workspace, sample.summary};
    const Summary& plan = sample.summary;
    if (plan.mode == Mode::exact) {
        count_every_read(result, sample, options.histogram, context);
    } else if (plan.mode == Mode::verified || plan.estimator == Estimator::binomial) {
        count_drawn_reads(result, sample, {}, context);
    } else if (plan.estimator == Estimator::reads) {
        estimate_by_reads(result, sample, context);
    } else {
        estimate_by_bags(result, sample, context);
    }
    result.summary.reported = result.rows->size();
    result.set_provenance(implied_provenance(result.summary));
    result.summary.threads = context.workspace->budget.threads;
    return result;
}

}  // namespace spriss
