#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/device/engines.hpp"
#include "host/reads/scan.hpp"
#include "host/results/result_data.hpp"
#include "host/sampling/draws.hpp"
#include "host/sampling/sampled_reads.hpp"

namespace spriss {

// A dataset of reads, on its way from files to counts.
class ReadSet {
public:
    // Reads the files, and draws the sample. If `read_twice`, reads that are slow or impossible to come by
    // again are kept for `tally`.
    ReadSet(const std::vector<std::string>& paths, const Options& options,
            std::shared_ptr<Workspace> workspace, Engines& engines, bool read_twice);
    ReadSet(const ReadSet&) = delete;
    ReadSet& operator=(const ReadSet&) = delete;
    ~ReadSet();

    [[nodiscard]] const Summary& summary() const { return summary_; }

    // Call one of these, once. Candidates are the result before it is verified.
    ResultData count();
    std::unique_ptr<RowSpool> candidates();

    // If the options leave the threshold open, every read is kept, and after this `count` may be called anew.
    void set_threshold(std::uint64_t min_count, Mode mode);

    // Exact counts in the whole dataset, from another pass over it.
    std::vector<std::uint64_t> tally(const KmerList& kmers);

private:
    class Rereading;

    void read_and_draw(bool read_twice);
    ScanTotals read_whole(bool read_twice, double& floor);
    void read_again(double floor);
    [[nodiscard]] KmerShape shape() const { return {summary_.k, summary_.canonical}; }
    PackedReads& all_reads(Rereading& files);
    SampledReads view(SampleView how);
    std::unique_ptr<RowSpool> run_count(PackedReads& reads);
    std::unique_ptr<RowSpool> count_sample(SampleView how);
    std::unique_ptr<RowSpool> estimate_by_reads();
    std::unique_ptr<RowSpool> estimate_by_bags();
    [[nodiscard]] bool should_verify_by_count(std::uint64_t candidates) const;
    std::unique_ptr<RowSpool> verify_by_tally(const RowSpool& candidates);
    std::unique_ptr<RowSpool> verify_by_count(const RowSpool& candidates);

    Options options_;
    bool keeps_all_;
    std::shared_ptr<Workspace> workspace_;
    Engines& engines_;
    std::vector<Input> inputs_;
    ScanSettings settings_;
    Summary summary_;
    std::vector<std::uint64_t> units_;
    std::optional<Histogram> histogram_;
    std::unique_ptr<ReadStore> kept_;
    std::unique_ptr<Draws> draws_;
    std::unique_ptr<ReadStore> spool_;
};

}  // namespace spriss
