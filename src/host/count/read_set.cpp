#include "host/count/read_set.hpp"

#include <algorithm>

#include "host/count/read_spool.hpp"
#include "host/count/recount.hpp"
#include "host/cpu/cpu_engine.hpp"
#include "host/reads/inputs.hpp"
#include "host/reads/open_reads.hpp"
#include "host/reads/text_kernels.hpp"
#include "host/sampling/estimator.hpp"
#include "host/sampling/plan.hpp"
#include "host/sampling/sampler.hpp"
#include "host/skim/skim.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// A tally is quicker than a count when k-mers are long, and overlap in chains.
constexpr unsigned kLeastTalliedK = 14;

}  // namespace

// The files again, packed as they are read and kept nowhere.
class ReadSet::Rereading final : public PackedReads {
public:
    explicit Rereading(ReadSet& set) : set_(set) {}

    [[nodiscard]] std::uint64_t expected_kmers() const override { return set_.summary_.dataset.kmers; }

    void for_each(const Visitor& visit) override {
        PerWorker<PackedBatch> batches(set_.workspace_->workers);
        const auto flush = [&](PackedBatch& batch) {
            if (batch.cells() > 0) visit(batch);
            batch.clear();
        };
        ScanSettings settings = set_.settings_;
        settings.stage = "verifying";
        const ScanTotals totals =
            scan(set_.inputs_, settings, *set_.workspace_, [&](const ReadBlock& block, const ScanProgress&) {
                PackedBatch& batch = batches.local();
                for (std::span<const Read> reads = block.reads; !reads.empty();) {
                    reads = reads.subspan(pack_reads(reads, settings.parse.k, kBatchCells, batch));
                    if (batch.cells() >= kBatchCells) flush(batch);
                }
            });
        check_same(set_.summary_.dataset, totals.dataset, set_.inputs_);
        set_.summary_.bytes_read += totals.bytes;
        batches.finish(set_.workspace_->workers, flush);
    }

private:
    ReadSet& set_;
};

ReadSet::ReadSet(const std::vector<std::string>& paths, const Options& options,
                 std::shared_ptr<Workspace> workspace, Engines& engines, bool read_twice)
    : options_(options),
      keeps_all_(seeks_threshold(options)),
      workspace_(std::move(workspace)),
      engines_(engines),
      inputs_(open_inputs(paths, options)),
      settings_(scan_settings(options, workspace_->budget,
                              options.mode == Mode::sampled && options.estimator == Estimator::reads)) {
    read_and_draw(read_twice && !keeps_all_);
    summary_.threads = workspace_->budget.threads;
}

ReadSet::~ReadSet() = default;

ScanTotals ReadSet::read_whole(bool read_twice, double& floor) {
    const bool piped = find_pipe(inputs_) != nullptr;
    std::optional<ReadSpool> spool;
    if (read_twice &&
        (piped || settings_.parse.k < kLeastTalliedK || std::ranges::any_of(inputs_, is_compressed)))
        spool.emplace(*workspace_, settings_.parse.k, piped);
    kept_ = std::make_unique<ReadStore>(*workspace_, settings_.parse.k, options_.mode != Mode::exact);
    Sampler sampler(options_, *kept_);
    if (keeps_all_) kept_->keep_for_more_passes();
    if (keeps_all_ || options_.mode == Mode::exact) sampler.fix_floor(0);
    if (options_.mode == Mode::exact) engines_.will_count(*kept_);
    ScanTotals totals =
        scan(inputs_, settings_, *workspace_, [&](const ReadBlock& block, const ScanProgress& progress) {
            sampler.consume(block, progress);
            if (spool) spool->consume(block, progress);
            engines_.foresee(progress.projected_kmers * (read_twice ? 1 : 1 - sampler.floor()));
        });
    if (spool) spool_ = spool->finish();
    floor = sampler.floor();
    return totals;
}

void ReadSet::read_and_draw(bool read_twice) {
    Stopwatch stopwatch;
    Skim skim(inputs_, options_, *workspace_);
    std::optional<ScanTotals> skimmed = skim.read(
        settings_,
        [&](double kmers) {
            kept_ = std::make_unique<ReadStore>(*workspace_, settings_.parse.k, true);
            engines_.foresee(kmers);
        },
        [&](const ReadBlock& block, const ScanProgress&) { kept_->add_all(block); });
    double floor = 0;  // every read whose first mark reaches it is kept
    const ScanTotals totals = skimmed ? std::move(*skimmed) : read_whole(read_twice, floor);
    kept_->seal();
    summary_ = skim.plan(totals);
    summary_.seconds.emplace_back("scan", stopwatch.lap());
    units_ = totals.units;
    if (keeps_all_) return;

    if (summary_.mode != Mode::exact) {
        draws_ = std::make_unique<Draws>(summary_, totals.units, *workspace_);
        summary_.seconds.emplace_back("draw", stopwatch.lap());
    }
    const double needed = draws_ ? draws_->floor() : 0;
    if (needed < floor) {
        read_again(needed);
        summary_.seconds.emplace_back("second_scan", stopwatch.lap());
    }
}

void ReadSet::read_again(double floor) {
    if (const Input* pipe = find_pipe(inputs_)) {
        throw Error(
            pipe->name() +
            ": its later reads differ so much from the first that the sample needs reads which "
            "were already dropped, and a pipe cannot be read again. Save it to a file, or use --exact");
    }
    kept_ = std::make_unique<ReadStore>(*workspace_, settings_.parse.k, draws_ != nullptr);
    Sampler sampler(options_, *kept_);
    sampler.fix_floor(floor);
    const ScanTotals totals =
        scan(inputs_, settings_, *workspace_, std::bind_front(&Sampler::consume, &sampler));
    check_same(summary_.dataset, totals.dataset, inputs_);
    summary_.bytes_read += totals.bytes;
    kept_->seal();
}

void ReadSet::set_threshold(std::uint64_t min_count, Mode mode) {
    options_.min_count = min_count;
    options_.mode = mode;
    Summary plan = make_plan(summary_.dataset, options_);
    plan.warnings = summary_.warnings;
    plan.seconds = summary_.seconds;
    plan.bytes_read = summary_.bytes_read;
    plan.threads = summary_.threads;
    summary_ = std::move(plan);
    if (summary_.mode != Mode::exact) draws_ = std::make_unique<Draws>(summary_, units_, *workspace_);
}

PackedReads& ReadSet::all_reads(Rereading& files) {
    if (keeps_all_) return *kept_;
    return spool_ ? static_cast<PackedReads&>(*spool_) : files;
}

SampledReads ReadSet::view(SampleView how) { return {*kept_, *draws_, summary_, how, workspace_->workers}; }

std::unique_ptr<RowSpool> ReadSet::run_count(PackedReads& reads) {
    auto rows = std::make_unique<RowSpool>(workspace_->pages, summary_.k);
    CountReport report =
        engines_.count(reads, shape(), plan_selection(summary_), options_.histogram, *rows, summary_);
    if (summary_.mode == Mode::exact)
        check_conservation(summary_.device, report.kmers, summary_.dataset.kmers);
    summary_.seconds.insert(summary_.seconds.end(), report.seconds.begin(), report.seconds.end());
    if (options_.histogram) histogram_ = std::move(report.histogram);
    return rows;
}

std::unique_ptr<RowSpool> ReadSet::count_sample(SampleView how) {
    SampledReads sample = view(how);
    std::unique_ptr<RowSpool> rows = run_count(sample);
    summary_.sampled_kmers = sample.drawn_kmers();
    return rows;
}

std::unique_ptr<RowSpool> ReadSet::candidates() {
    std::unique_ptr<RowSpool> rows;
    if (summary_.mode == Mode::exact) {
        rows = run_count(*kept_);
    } else if (summary_.mode == Mode::verified || summary_.estimator == Estimator::binomial) {
        rows = count_sample({});
    } else {
        rows = summary_.estimator == Estimator::reads ? estimate_by_reads() : estimate_by_bags();
    }
    if (!keeps_all_) kept_.reset();
    return rows;
}

// R decides, and T is then tallied for those that pass.
std::unique_ptr<RowSpool> ReadSet::estimate_by_reads() {
    const std::unique_ptr<RowSpool> passed = count_sample({.once_per_read = true, .needed_again = true});
    Stopwatch stopwatch;
    SampledReads sample = view({});
    std::unique_ptr<RowSpool> rows = recount(
        *passed, summary_.k, 0, *workspace_,
        [&](const KmerList& kmers) { return engines_.tally(sample, shape(), kmers, 0, summary_); },
        [](const Counted& row, std::uint64_t occurrences) {
            return Counted{row.kmer, occurrences, row.count};
        });
    summary_.seconds.emplace_back("estimate", stopwatch.lap());
    return rows;
}

std::unique_ptr<RowSpool> ReadSet::estimate_by_bags() {
    constexpr std::uint64_t kBagsAtOnce = 2048;
    const std::unique_ptr<RowSpool> possible = count_sample({.needed_again = true});
    Stopwatch stopwatch;
    const auto bags = static_cast<std::uint32_t>(std::min(summary_.bags, kBagsAtOnce));
    const auto count_bags = [&](const KmerList& kmers) {
        std::vector<std::uint64_t> totals(kmers.size());
        for (std::uint64_t first = 0; first < summary_.bags; first += bags) {
            SampledReads sample = view({.first_bag = first, .bags = bags});
            std::ranges::transform(totals, engines_.tally(sample, shape(), kmers, bags, summary_),
                                   totals.begin(), std::plus());
        }
        return totals;
    };
    const std::uint64_t least = min_bags(summary_);
    std::unique_ptr<RowSpool> rows = recount(
        *possible, summary_.k, bags, *workspace_, count_bags, [&](const Counted& row, std::uint64_t held) {
            return held >= least ? std::optional(Counted{row.kmer, row.count, held}) : std::nullopt;
        });
    summary_.seconds.emplace_back("estimate", stopwatch.lap());
    return rows;
}

std::vector<std::uint64_t> ReadSet::tally(const KmerList& kmers) {
    Stopwatch stopwatch;
    Rereading files(*this);
    std::vector<std::uint64_t> totals = engines_.tally(all_reads(files), shape(), kmers, 0, summary_);
    summary_.seconds.emplace_back("verify", stopwatch.lap());
    return totals;
}

// Rounds would break up a tally's chains. But only a count may need temporary disk.
bool ReadSet::should_verify_by_count(std::uint64_t candidates) const {
    const Budget& budget = workspace_->budget;
    if (summary_.k >= kLeastTalliedK && candidates <= tally_capacity(summary_.k, 0, budget)) return false;
    return cpu_count_bytes(summary_.k, real(summary_.dataset.kmers), real(summary_.dataset.reads), budget) <=
           real(budget.pages + workspace_->spare_disk());
}

std::unique_ptr<RowSpool> ReadSet::verify_by_tally(const RowSpool& candidates) {
    return recount(candidates, summary_.k, 0, *workspace_, std::bind_front(&ReadSet::tally, this),
                   [&](const Counted& row, std::uint64_t count) {
                       return count >= summary_.min_count ? std::optional(Counted{row.kmer, count, row.count})
                                                          : std::nullopt;
                   });
}

// A frequent k-mer that the sample missed is left out, as the tally would leave it.
std::unique_ptr<RowSpool> ReadSet::verify_by_count(const RowSpool& candidates) {
    Stopwatch stopwatch;
    Rereading files(*this);
    RowSpool frequent(workspace_->pages, summary_.k);
    const CountReport report = engines_.count(all_reads(files), shape(), {.min_count = summary_.min_count},
                                              false, frequent, summary_);
    check_conservation(summary_.device, report.kmers, summary_.dataset.kmers);
    auto rows = std::make_unique<RowSpool>(workspace_->pages, summary_.k, true);
    RowSpool::Writer writer(*rows);
    RowSpool::Cursor sampled(candidates);
    for (RowSpool::Cursor exact(frequent); !exact.done(); exact.next()) {
        const Counted& row = exact.row();
        if (sampled.reach(row.kmer)) writer.add({row.kmer, row.count, sampled.row().count});
    }
    writer.flush();
    rows->seal();
    summary_.seconds.emplace_back("verify", stopwatch.lap());
    return rows;
}

ResultData ReadSet::count() {
    std::unique_ptr<RowSpool> rows = candidates();
    if (summary_.mode == Mode::verified) {
        rows = should_verify_by_count(rows->size()) ? verify_by_count(*rows) : verify_by_tally(*rows);
    }
    summary_.reported = rows->size();
    return {workspace_, summary_, std::move(rows), std::move(histogram_)};
}

}  // namespace spriss
