// The five steps from files of reads to counted k-mers. `count_dataset`, in count.cpp, calls them in order.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/device/engines.hpp"
#include "host/reads/scan.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/read_store.hpp"
#include "host/skim/skim.hpp"

namespace spriss {

// What the steps work with. It may serve several datasets, one after another.
struct CountContext {
    CountContext(std::shared_ptr<Workspace> shared, const std::string& device, AutoRules rules = {})
        : workspace(std::move(shared)), engines(device, *workspace, std::move(rules)) {}

    std::shared_ptr<Workspace> workspace;
    Engines engines;
};

// What the first pass over a dataset's files found out.
struct FirstPass {
    ScanTotals totals;
    SkimReport skim;
    Warnings warnings;
    decltype(Summary::seconds) seconds;
};

// A dataset after its first pass: its files, its size, and the reads that were kept, packed.
struct ScannedReads {
    std::vector<Input> inputs;
    ScanSettings settings;
    FirstPass first_pass;
    // The reads that may be drawn: all those whose first mark reaches `floor`. See Sampler.
    std::shared_ptr<ReadStore> drawable;
    double floor = 0;
    // Every read, for later passes. If it is null, they read the files again.
    std::shared_ptr<ReadStore> every_read;
};

// The reads that are to be counted.
struct Sample {
    Summary summary;
    std::shared_ptr<ReadStore> reads;
    std::unique_ptr<Draws> draws;  // how often each is drawn; null in exact mode, where each counts once
    bool keeps_rows = true;        // if not, an exact count gives only its histogram
};

// Whether exact counts will be taken in a later pass. Reads that are slow or impossible to come by again are
// then kept.
enum class LaterPass : std::uint8_t { no, yes };

// 1. Reads the files, or with --skim windows of them, to measure the dataset. The sample's size is not known
// until the end, so it keeps every read that may yet be drawn.
ScannedReads scan_reads(const std::vector<std::string>& paths, const Options& options, LaterPass later_pass,
                        CountContext& context);
// The same for inputs that are open.
ScannedReads scan_inputs(std::vector<Input> inputs, const Options& options, LaterPass later_pass,
                         CountContext& context);

// 2. Sizes the sample for the threshold. The plan's mode is exact if sampling would not help.
Summary plan_sample(const FirstPass& first_pass, const Options& options);

// 3. Draws the sample, and takes its reads out of `reads`. It reads the files again in the rare case that the
// scan kept too few.
Sample draw_sample(Summary plan, ScannedReads& reads, const Options& options, Workspace& workspace);

// 4. Counts the sample's k-mers, and keeps those that the estimator passes. In verified mode these are only
// candidates, whose counts are still those in the sample.
ResultData count_sample(Sample sample, const Options& options, CountContext& context);

// 5. Counts the candidates in the whole dataset, and keeps those that reach the threshold.
ResultData verify_counts(ResultData candidates, const ScannedReads& reads, CountContext& context);

// The heart of step 5, for k-mers that come from elsewhere: their counts in the whole dataset, from one more
// pass. The pass is recorded in the summary.
std::vector<std::uint64_t> count_given_kmers(const KmerList& kmers, const ScannedReads& reads,
                                             CountContext& context, Summary& summary);

// Verification uses a tally from this k up. A tally beats a full count only when k-mers are long enough to
// overlap in chains.
constexpr unsigned kLeastTalliedK = 14;

}  // namespace spriss
