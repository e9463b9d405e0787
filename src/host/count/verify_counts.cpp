// Step 5.
#include "host/count/recount.hpp"
#include "host/count/steps.hpp"
#include "host/count/streamed_reads.hpp"
#include "host/cpu/cpu_engine.hpp"

namespace spriss {
namespace {

// The reads that the scan kept, or else the files again.
class Rereading final : public StreamedReads {
public:
    Rereading(const ScannedReads& reads, Workspace& workspace, Summary& summary)
        : StreamedReads(reads.inputs, reads.settings, "verifying", summary.dataset, workspace),
          reads_(reads),
          summary_(summary) {}

    PackedReads& or_kept() {
        return reads_.every_read ? static_cast<PackedReads&>(*reads_.every_read) : *this;
    }

    void for_each(const Visitor& visit) override {
        const std::uint64_t before = bytes_read();
        StreamedReads::for_each(visit);
        summary_.bytes_read += bytes_read() - before;
    }

private:
    const ScannedReads& reads_;
    Summary& summary_;
};

// A tally is the quicker way if the k-mers are long enough, and all candidates fit in memory at once. Several
// rounds would each read everything, and break up the chains that make it quick. Otherwise all k-mers are
// counted, provided that memory and temporary disk have room for that. A tally needs no disk.
bool should_count_all(const ResultData& candidates) {
    const Summary& summary = candidates.summary;
    const Budget& budget = candidates.workspace->budget;
    if (summary.k >= kLeastTalliedK && candidates.rows->size() <= tally_capacity(summary.k, 0, budget))
        return false;
    return cpu_count_bytes(summary.k, real(summary.dataset.kmers), real(summary.dataset.reads), budget) <=
           real(budget.pages + candidates.workspace->spare_disk());
}

std::unique_ptr<RowSpool> verify_by_tally(ResultData& candidates, const ScannedReads& reads,
                                          CountContext& context) {
    Summary& summary = candidates.summary;
    return recount(
        *candidates.rows, summary.k, 0, *context.workspace,
        [&](const KmerList& kmers) { return count_given_kmers(kmers, reads, context, summary); },
        [&](const Counted& row, std::uint64_t count) {
            return count >= summary.min_count ? std::optional(Counted{row.kmer, count, row.count})
                                              : std::nullopt;
        });
}

// Counts all k-mers, but keeps only the candidates. A frequent k-mer that the sample missed is left out, so
// that the result is the same as a tally's.
std::unique_ptr<RowSpool> verify_by_count(ResultData& candidates, const ScannedReads& reads,
                                          CountContext& context) {
    Stopwatch stopwatch;
    Summary& summary = candidates.summary;
    Rereading files(reads, *context.workspace, summary);
    RowSpool frequent(context.workspace->pages, summary.k);
    const CountReport report =
        context.engines.count(files.or_kept(), candidates.shape(), {.min_count = summary.min_count},
                              /*histogram=*/false, frequent, summary);
    check_conservation(summary.device, report.kmers, summary.dataset.kmers);
    auto rows = std::make_unique<RowSpool>(context.workspace->pages, summary.k, /*keeps_extra=*/true);
    RowSpool::Writer writer(*rows);
    RowSpool::Cursor sampled(*candidates.rows);
    for (RowSpool::Cursor exact(frequent); !exact.done(); exact.next()) {
        const Counted& row = exact.row();
        if (sampled.reach(row.kmer)) writer.add({row.kmer, row.count, sampled.row().count});
    }
    writer.flush();
    rows->seal();
    summary.seconds.emplace_back("verify", stopwatch.lap());
    return rows;
}

}  // namespace

std::vector<std::uint64_t> count_given_kmers(const KmerList& kmers, const ScannedReads& reads,
                                             CountContext& context, Summary& summary) {
    Stopwatch stopwatch;
    Rereading files(reads, *context.workspace, summary);
    std::vector<std::uint64_t> totals =
        context.engines.tally(files.or_kept(), {summary.k, summary.canonical}, kmers, 0, summary);
    summary.seconds.emplace_back("verify", stopwatch.lap());
    return totals;
}

ResultData verify_counts(ResultData candidates, const ScannedReads& reads, CountContext& context) {
    candidates.rows = should_count_all(candidates) ? verify_by_count(candidates, reads, context)
                                                   : verify_by_tally(candidates, reads, context);
    candidates.summary.reported = candidates.rows->size();
    return candidates;
}

}  // namespace spriss
