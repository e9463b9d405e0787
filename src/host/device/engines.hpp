#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "host/cpu/matcher.hpp"
#include "host/device/gpu_start.hpp"
#include "host/device/head_start.hpp"
#include "host/device/self_test.hpp"
#include "host/device/trial.hpp"
#include "host/system/warnings.hpp"

namespace spriss {

constexpr const char* kCudaNeedsMemory = "the CUDA driver needs --memory 1G or more";

// What `auto` goes by. Only tests change it.
struct AutoRules {
    // K-mers that a CPU thread counts in about half a second. Less work cannot repay starting a GPU.
    std::uint64_t worth_per_thread = 50'000'000;
    // Seconds to wait for a GPU that is still starting, for each such amount of work.
    double patience = 0.125;
    std::function<double()> clock = steady_seconds;
    GpuTest test = test_gpu;
};

// The one place that chooses between the CPU and a GPU.
class Engines {
public:
    // For a GPU that is asked for by name, a want of driver or GPU is found here, before any reading.
    Engines(const std::string& device, Workspace& workspace, AutoRules rules = {});

    // For reads that can serve neither a trial nor a second try.
    void keep_to_cpu(const std::string& reason) { cpu_reason_ = cpu_reason_.value_or(reason); }

    // Before a scan: the next count will be of all that the scan puts in this store.
    void will_count(ReadStore& store);
    // From the scan's workers, with the k-mers that the work now seems to hold.
    void foresee(unsigned k, double kmers);

    // Says that this list will be tallied several times, and will neither change nor go while the engines
    // last. The CPU then builds its matcher only once.
    void will_tally_often(const KmerList& candidates) { lasting_ = &candidates; }
    // That matcher.
    const Matcher& cpu_matcher(KmerShape shape);

    // As Engine's. They record in the summary what did the work, and why.
    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out, Summary& summary);
    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                     std::uint32_t bags, Summary& summary);
    // A sample cannot be begun again, and is little work. So only a GPU that was asked for by name takes it.
    void sample(PackedReads& reads, unsigned k, HashSample& sample, Summary& summary);

    // Of the GPUs that have failed so far. Each run's summary has them too.
    [[nodiscard]] const Warnings& warnings() const { return warnings_; }

private:
    struct Job {
        std::string work;
        unsigned k;
        std::uint64_t kmers;
        std::function<Trial(const TrialGround&)> try_both;
        std::function<void(Engine&)> run;
    };
    struct Choice {
        bool gpu;
        std::string reason;
    };
    struct Verdict {
        Trial trial;
        std::uint64_t kmers = 0;  // of the work that it was held for
    };

    [[nodiscard]] double worth(double kmers) const;
    const GpuStart::Outcome* start(unsigned k, double seconds);
    void run(const Job& job, Summary& summary);
    std::unique_ptr<CudaEngine> make_gpu_engine();
    Choice choose(const Job& job, Summary& summary);
    void run_on_gpu(const Job& job);
    void warn(const EngineFault& fault, std::string_view remedy);

    Workspace& workspace_;
    AutoRules rules_;
    std::optional<int> named_;
    std::optional<std::string> cpu_reason_;  // once set, no GPU is used
    std::unique_ptr<Engine> cpu_;
    std::once_flag starting_;
    std::optional<GpuStart> start_;
    std::set<unsigned> tested_k_;
    Gpu gpu_;
    std::uint64_t max_bytes_ = kWholeGpu;
    std::unique_ptr<HeadStart> head_start_;
    std::map<std::string, Verdict> verdicts_;
    Warnings warnings_;
    const KmerList* lasting_ = nullptr;
    std::unique_ptr<Matcher> matcher_;  // of that list
};

}  // namespace spriss
