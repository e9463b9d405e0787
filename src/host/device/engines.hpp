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
    // Seconds to wait for a GPU that is still starting, for each `worth_per_thread` k-mers that a thread
    // would have to count.
    double patience = 0.125;
    std::function<double()> clock = steady_seconds;
    GpuTest test = test_gpu;
};

// The one place that chooses between the CPU and a GPU.
class Engines {
public:
    // If the user named a GPU, a missing driver or GPU is reported here, before any input is read.
    Engines(const std::string& device, Workspace& workspace, AutoRules rules = {});

    // Rules out the GPU. It is for work such as reading a pipe, which cannot be repeated for a trial or after
    // a GPU fails.
    void keep_to_cpu(const std::string& reason) { cpu_reason_ = cpu_reason_.value_or(reason); }

    // Before a scan: the next count will be of all that the scan puts in this store.
    void will_count(ReadStore& store);
    // The scan's workers call this with their current estimate of the k-mers to count. If that is worth a
    // GPU, it starts one, and sends it reads, while the scan goes on.
    void foresee(unsigned k, double kmers);

    // Says that this list will be tallied several times, and will neither change nor go while the engines
    // last. The CPU then builds its matcher only once.
    void will_tally_often(const KmerList& candidates) { lasting_ = &candidates; }
    // The CPU's matcher for the list that was given to `will_tally_often`. It is built on first use.
    const Matcher& cpu_matcher(KmerShape shape);

    // As Engine's. They record in the summary what did the work, and why.
    CountReport count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                      RowSpool& out, Summary& summary);
    std::vector<std::uint64_t> tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                     std::uint32_t bags, Summary& summary);
    // Sampling by hash is little work, and cannot be restarted on the CPU if a GPU fails. So it uses a GPU
    // only if the user named one.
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
        std::uint64_t kmers = 0;  // the size of the work that the trial was for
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
