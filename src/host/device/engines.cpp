#include "host/device/engines.hpp"

#include <charconv>
#include <limits>

#include <fmt/format.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/cpu/tally.hpp"

namespace spriss {
namespace {

constexpr const char* kByName = "chosen with --device";
constexpr const char* kTooLittle = "too little work to be worth starting a GPU";

int gpu_index(std::string_view device) {
    constexpr std::string_view kPrefix = "cuda:";
    if (device == "cuda") return 0;
    if (device.starts_with(kPrefix)) {
        int index = 0;
        const auto [end, error] = std::from_chars(device.begin() + kPrefix.size(), device.end(), index);
        if (error == std::errc() && end == device.end() && index >= 0) return index;
    }
    throw UsageError(fmt::format("--device {} is not one of auto, cpu, cuda and cuda:N", device));
}

}  // namespace

Engines::Engines(const std::string& device, Workspace& workspace, AutoRules rules)
    : workspace_(workspace), rules_(std::move(rules)), cpu_(make_cpu_engine(workspace)) {
    if (device == "cpu") cpu_reason_ = kByName;
    if (device == "cpu" || device == "auto") return;
    named_ = gpu_index(device);
    if (!workspace.budget.fits_cuda) throw Error(kCudaNeedsMemory);
    require_cuda_device(*named_);
}

double Engines::worth(double kmers) const {
    return kmers / real(rules_.worth_per_thread * workspace_.budget.threads);
}

const GpuStart::Outcome* Engines::start(unsigned k, double seconds) {
    std::call_once(starting_, [&] {
        start_.emplace(named_, k, rules_.test);
        tested_k_.insert(k);
    });
    const GpuStart::Outcome* outcome =
        start_->wait(seconds, workspace_);  // NOLINT(*-optional-access): just made
    if (named_ && outcome != nullptr && !outcome->gpu) throw EngineFault(outcome->faults.at(0));
    return outcome;
}

void Engines::will_count(ReadStore& store) {
    const auto verdict = verdicts_.find("count");
    if (verdict == verdicts_.end() || verdict->second.trial.gpu_rate > verdict->second.trial.cpu_rate)
        head_start_ = std::make_unique<HeadStart>(store, workspace_);
}

void Engines::foresee(unsigned k, double kmers) {
    if (cpu_reason_ || !workspace_.budget.fits_cuda || (!named_ && worth(kmers) < 1)) return;
    const GpuStart::Outcome* outcome = start(k, 0);
    if (head_start_ && outcome != nullptr && outcome->gpu)
        head_start_->send_some(outcome->gpu->index, max_bytes_);
}

std::unique_ptr<CudaEngine> Engines::make_gpu_engine() {
    return make_cuda_engine(gpu_.index, workspace_, max_bytes_);
}

Engines::Choice Engines::choose(const Job& job, Summary& summary) {
    if (cpu_reason_) return {false, *cpu_reason_};
    if (!named_ && worth(real(job.kmers)) < 1) return {false, kTooLittle};
    if (!workspace_.budget.fits_cuda) return {false, kCudaNeedsMemory};
    const GpuStart::Outcome* outcome = start(
        job.k, named_ ? std::numeric_limits<double>::infinity() : rules_.patience * worth(real(job.kmers)));
    if (outcome == nullptr) return {false, "the GPU was too slow to start"};
    for (const EngineFault& fault : outcome->faults) warn(fault, "passed over a GPU");
    if (!outcome->gpu) return {false, outcome->faults.at(0).what()};
    gpu_ = *outcome->gpu;
    summary.gpu_name = gpu_.name;
    if (tested_k_.insert(job.k).second) rules_.test(gpu_.index, job.k, workspace_);
    if (named_) return {true, kByName};

    // The result of a trial is reused for later work of the same kind, unless that work is over four times as
    // large, and so may no longer fit the GPU.
    if (!verdicts_.contains(job.work) || job.kmers / 4 > verdicts_[job.work].kmers) {
        matcher_.reset();  // the trial builds its own, and two may not fit
        const std::uint64_t bytes = make_gpu_engine()->usable_bytes();
        verdicts_[job.work] = {job.try_both({*cpu_, gpu_.index, bytes, workspace_, rules_.clock}), job.kmers};
    }
    const Trial& trial = verdicts_[job.work].trial;
    if (std::ranges::count(summary.trials, job.work, &Trial::work) == 0) summary.trials.push_back(trial);
    return {trial.gpu_rate > trial.cpu_rate, "the faster in a trial"};
}

void Engines::run_on_gpu(const Job& job) {
    try {
        std::unique_ptr<CudaEngine> gpu =
            head_start_ ? std::exchange(head_start_, nullptr)->finish() : nullptr;
        if (!gpu) gpu = make_gpu_engine();
        job.run(*gpu);
    } catch (const EngineFault& fault) {
        if (named_ || fault.kind() != EngineFault::Kind::out_of_memory) throw;
        warn(fault, "tried again with smaller passes");
        max_bytes_ = make_gpu_engine()->usable_bytes() / 4;
        job.run(*make_gpu_engine());
    }
}

// A missing or unsuitable GPU is normal, so it gets no warning.
void Engines::warn(const EngineFault& fault, std::string_view remedy) {
    if (fault.kind() == EngineFault::Kind::absent || fault.kind() == EngineFault::Kind::unsuited) return;
    add_warnings(warnings_, {fmt::format("{}, which does not change the result: {}.", remedy, fault.what())});
}

void Engines::run(const Job& job, Summary& summary) {
    Choice choice{};
    try {
        choice = choose(job, summary);
        if (choice.gpu) run_on_gpu(job);
    } catch (const EngineFault& fault) {
        if (named_) throw;
        warn(fault, "finished on the CPU");
        choice = {false, cpu_reason_.emplace("the GPU failed")};
    }
    head_start_.reset();
    if (!choice.gpu) job.run(*cpu_);
    add_warnings(summary.warnings, warnings_);
    // The summary names the GPU as its device if the GPU did any of the work.
    if (choice.gpu || summary.device.empty() || summary.device_reason == kTooLittle) {
        summary.device = choice.gpu ? fmt::format("cuda:{}", gpu_.index) : cpu_->name();
        summary.device_reason = choice.reason;
    }
}

CountReport Engines::count(PackedReads& reads, KmerShape shape, const Selection& selection, bool histogram,
                           RowSpool& out, Summary& summary) {
    Stopwatch stopwatch;
    double preparing = 0;  // waiting for the GPU, the trial, and attempts that failed
    CountReport report;
    run({"count", shape.k, reads.expected_kmers(),
         [&](const TrialGround& ground) { return try_count(ground, reads, shape, selection, histogram); },
         [&](Engine& engine) {
             out.clear();
             preparing += stopwatch.lap();
             report = engine.count(reads, shape, selection, histogram, out);
         }},
        summary);
    if (!summary.gpu_name.empty()) report.seconds.emplace(report.seconds.begin(), "prepare", preparing);
    return report;
}

const Matcher& Engines::cpu_matcher(KmerShape shape) {
    if (!matcher_) matcher_ = make_matcher(shape, *lasting_, 0, workspace_);
    return *matcher_;
}

std::vector<std::uint64_t> Engines::tally(PackedReads& reads, KmerShape shape, const KmerList& candidates,
                                          std::uint32_t bags, Summary& summary) {
    std::vector<std::uint64_t> totals;
    run({"tally", shape.k, reads.expected_kmers(),
         [&](const TrialGround& ground) { return try_tally(ground, reads, shape, candidates); },
         [&](Engine& engine) {
             const bool has_matcher = &engine == cpu_.get() && &candidates == lasting_ && bags == 0;
             totals = has_matcher ? tally_on_cpu(reads, cpu_matcher(shape), 0, workspace_.workers)
                                  : engine.tally(reads, shape, candidates, bags);
         }},
        summary);
    return totals;
}

void Engines::sample(PackedReads& reads, unsigned k, HashSample& sample, Summary& summary) {
    if (!named_) keep_to_cpu("a sample by hash is little work");
    run({"sample", k, reads.expected_kmers(), nullptr,
         [&](Engine& engine) { engine.sample(reads, k, sample); }},
        summary);
}

}  // namespace spriss
