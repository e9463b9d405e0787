#include <cmath>

#include <fmt/format.h>

#include "host/formats/kmer_table.hpp"
#include "host/kmers/philox.hpp"
#include "host/kmers/sort_rows.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/estimator.hpp"
#include "host/sampling/plan.hpp"
#include "spriss/count.hpp"

namespace spriss {
namespace {

// Throws unless the counts add up to the sample's k-mers. A summary from `plan` has no drawn sample, so its
// total is only an expectation, and six standard deviations are allowed.
void check_total(WideWord total, const Summary& plan) {
    const bool exact = plan.mode == Mode::exact;
    const bool known = exact || plan.sampled_kmers != 0;
    const double expected = known ? static_cast<double>(exact ? plan.dataset.kmers : plan.sampled_kmers)
                                  : expected_sample_kmers(plan);
    // A read's k-mers lie between 0 and Lmax, so their variance is at most L(Lmax − L).
    const double spread = static_cast<double>(plan.dataset.max_kmers_per_read) - mean_kmers(plan.dataset);
    const double allowed = known ? 0 : 6 * std::sqrt(expected * std::max(0.0, spread)) + 0.5;
    if (std::abs(static_cast<double>(total) - expected) <= allowed) return;
    throw InputFault(
        fmt::format("its counts add up to {:.0f}, but the sample holds {}{:.0f} k-mers. Count that sample "
                    "with no k-mer left out and no cap: for KMC, -ci1 -cs1000000000{}",
                    static_cast<double>(total), known ? "" : "about ", expected,
                    plan.min_quality != 0 || plan.compress_homopolymers
                        ? ". The sample has the reads as they stand, so the counter must also apply the "
                          "plan's --min-quality and --compress-homopolymers"
                        : ""));
}

std::unique_ptr<RowSpool> read_dump(Stream& stream, Summary& plan, Workspace& workspace) {
    constexpr std::uint64_t kTooManyForChance = 1000;
    KmerTable reader(stream, {KmerTable::Counts::required, plan.k, "the plan",
                              "Count the sample with that k, and give the text that `kmc_tools transform DB "
                              "dump` or `jellyfish dump` writes"});
    WideWord total = 0;
    bool all_canonical = true;
    std::unique_ptr<RowSpool> rows = sort_rows(workspace, {plan.k, plan.canonical}, plan.dataset.kmers, [&] {
        const std::optional<Counted> row = reader.next();
        if (row) {
            total += row->count;
            all_canonical = all_canonical && is_canonical(row->kmer, plan.k);
        }
        return row;
    });
    check_total(total, plan);
    if (!plan.canonical && all_canonical &&
        rows->size() > std::min(kTooManyForChance, std::uint64_t{1} << std::min(plan.k, 32U))) {
        throw InputFault(
            "its k-mers are canonical, but the plan is for --no-canonical. Count with kmc -b, or without "
            "jellyfish -C");
    }
    if (plan.mode == Mode::sampled) plan.sampled_kmers = static_cast<std::uint64_t>(total);
    return rows;
}

}  // namespace

Result estimate(const std::string& dump, const Summary& summary, const Resources& resources) {
    if (summary.mode != Mode::exact && summary.sampled_reads == 0)
        throw Error(
            "the summary is that of a combination, or describes no sample. Give the one that `spriss sample "
            "--summary` wrote");
    if (summary.mode == Mode::verified ||
        (summary.mode == Mode::sampled && summary.estimator != Estimator::binomial)) {
        throw Error(
            "the plan is for --verify or another --estimator, which need the reads: a dump serves only the "
            "binomial estimator. Use `spriss count`");
    }
    ResultData data;
    data.workspace = std::make_shared<Workspace>(resources);
    Workspace& workspace = *data.workspace;
    data.summary = summary;
    Stopwatch stopwatch;
    std::unique_ptr<RowSpool> counted;
    parse_file(
        dump, data.summary.warnings,
        [&](Stream& stream) { counted = read_dump(stream, data.summary, workspace); },
        [&] { workspace.check_cancelled(); }, workspace.budget.window());

    const Selection selection = plan_selection(summary);
    data.rows = std::make_unique<RowSpool>(workspace.pages, summary.k);
    RowSpool::Writer writer(*data.rows);
    for (RowSpool::Cursor cursor(*counted); !cursor.done(); cursor.next()) {
        const Counted row = cursor.row();
        if (row.kmer.apply([&](auto word) { return selection.rule().passes<HostPhilox>(word, row.count); }))
            writer.add(row);
    }
    writer.flush();
    data.rows->seal();
    data.summary.reported = data.rows->size();
    data.set_provenance(implied_provenance(data.summary));
    data.summary.share_below_threshold = share_below_threshold(data);
    data.summary.device = "cpu";
    data.summary.device_reason = "the k-mers were already counted";
    data.summary.threads = workspace.budget.threads;
    data.summary.seconds = {{"estimate", stopwatch.lap()}};
    return make_result(std::move(data));
}

}  // namespace spriss
