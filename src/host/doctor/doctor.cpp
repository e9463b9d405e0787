#include "spriss/doctor.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "host/cpu/cpu_engine.hpp"
#include "host/device/engines.hpp"
#include "host/device/synthetic.hpp"
#include "host/doctor/benchmark.hpp"
#include "host/doctor/decompression_check.hpp"
#include "host/system/libraries.hpp"
#include "host/system/machine.hpp"
#include "host/system/vector_target.hpp"

namespace spriss {
namespace {

using Stages = std::vector<std::pair<std::string, double>>;

// A stage that occurs more than once gets one entry, with its total time.
nlohmann::ordered_json stages_json(const Stages& stages) {
    auto json = nlohmann::ordered_json::object();
    for (const auto& [stage, seconds] : stages) json[stage] = json.value(stage, 0.0) + seconds;
    return json;
}

std::string stages_text(const Stages& stages) {
    std::vector<std::string> parts;
    const nlohmann::ordered_json merged = stages_json(stages);
    for (const auto& stage : merged.items())
        parts.push_back(fmt::format("{} {:.0f}", stage.key(), 1e3 * stage.value().get<double>()));
    return fmt::format("{}", fmt::join(parts, ", "));
}

class Checkup {
public:
    explicit Checkup(const Resources& resources) {
        Workspace workspace(resources);
        line("version", version());
        line("build", describe_build());
        line("with", list_libraries(true));
        line("without", list_libraries(false));
        line("host", processor_name());
        line("vectors", fmt::format("{}", fmt::join(vector_targets(), ", ")));
        line("threads", fmt::format("{}", workspace.budget.threads));
        line("memory", format_size(workspace.budget.limit));
        line("temp", workspace.tmp_dir);
        for (const auto& [topic, text] : describe_cuda()) line(topic, text);
        test_inputs();
        test_engines(workspace);
    }

    void benchmark(const Workload& workload) {
        if (gpu_ && !workload.fits_cuda()) {
            line("skipped", fmt::format("the GPU: beside the reads, {}", kCudaNeedsMemory));
            gpu_.reset();
        }
        json_["benchmark"] = {{"reads", workload.reads()},
                              {"read_length", Workload::kReadBases},
                              {"min_count", Workload::kMinCount}};
        diagnosis_.report += fmt::format("\n{} reads of {} bases, --min-count {}\n", workload.reads(),
                                         Workload::kReadBases, Workload::kMinCount);
        row("k", "mode", "engine", "seconds", "M k-mers/s", "rows", "checksum", "vs cpu", "stages, ms");
        for (const TimedRun& run : workload.run(gpu_)) add(run);
    }

    Diagnosis finish() {
        json_["healthy"] = diagnosis_.healthy;
        diagnosis_.json = json_.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
        return diagnosis_;
    }

private:
    void line(const std::string& topic, std::string_view text) {
        diagnosis_.report += fmt::format("{:<9}{}\n", topic, text);
        json_[topic] = text;
    }

    template <class... Cells>
    void row(const Cells&... cells) {
        diagnosis_.report += fmt::format("{:<4}{:<10}{:<7}{:>8}{:>12}{:>9}  {:<10}{:<9}{}\n", cells...);
    }

    void add(const TimedRun& run) {
        const Summary& summary = run.summary;
        nlohmann::ordered_json json{
            {"k", summary.k}, {"mode", name(summary.mode)}, {"engine", summary.device}};
        if (!run.fault.empty() || run.same_as_cpu == false) diagnosis_.healthy = false;
        if (run.fault.empty()) {
            double seconds = 0;
            for (const auto& stage : summary.seconds) seconds += stage.second;
            const double rate = real(summary.dataset.kmers) / seconds;
            const std::string checksum = fmt::format("{:08x}", run.checksum);
            row(summary.k, name(summary.mode), summary.device, fmt::format("{:.2f}", seconds),
                fmt::format("{:.0f}", rate / 1e6), summary.reported, checksum,
                run.same_as_cpu ? (*run.same_as_cpu ? "same" : "DIFFERS") : "", stages_text(summary.seconds));
            json.update({{"seconds", seconds},
                         {"kmers", summary.dataset.kmers},
                         {"kmers_per_second", rate},
                         {"rows", summary.reported},
                         {"checksum", checksum},
                         {"stages", stages_json(summary.seconds)}});
            if (run.same_as_cpu) json["same_as_cpu"] = *run.same_as_cpu;
        } else {
            row(summary.k, name(summary.mode), summary.device, "", "", "", "", "FAILED", run.fault);
            json["fault"] = run.fault;
        }
        json_["benchmark"]["runs"].push_back(json);
    }

    void test_inputs() {
        std::vector<std::string> ways;
        std::vector<std::string> faults;
        for (const auto& [way, fault] : test_decompression()) {
            ways.push_back(way);
            if (!fault.empty()) faults.push_back(fmt::format("{}: {}", way, fault));
        }
        if (!faults.empty()) diagnosis_.healthy = false;
        line("inflate", faults.empty() ? fmt::format("ok: {}", fmt::join(ways, ", "))
                                       : fmt::format("FAILED: {}", fmt::join(faults, "; ")));
    }

    void test_engines(Workspace& workspace) {
        const std::unique_ptr<Engine> cpu = make_cpu_engine(workspace);
        const std::vector<std::string> reads =
            synthetic_reads(std::min<std::size_t>(100'000, workspace.budget.tables / 512), 500'000);
        test("cpu", "a naive count", [&] {
            self_test(*cpu, workspace);
            RowSpool rows(workspace.pages, 31);
            return cpu->count(*pack_reads(reads, 31, workspace), {31, true}, {.min_count = 3}, false, rows);
        });
        std::vector<int> devices;
        can_start("cuda", [&] { devices = cuda_devices_by_free_memory(workspace); });
        for (const int device : devices) {
            const std::string name = fmt::format("cuda:{}", device);
            std::unique_ptr<Engine> gpu;
            if (!can_start(name, [&] { gpu = make_cuda_engine(device, workspace); })) continue;
            const bool passed = test(name, "the CPU engine", [&] {
                for (const unsigned k : kSelfTestedK) test_gpu(device, k, workspace);
                cross_check(*gpu, *cpu, reads, 63, workspace);
                return cross_check(*gpu, *cpu, reads, 31, workspace);
            });
            if (passed && !gpu_) gpu_ = device;
        }
    }

    bool can_start(const std::string& engine, const std::function<void()>& body) {
        try {
            body();
            return true;
        } catch (const EngineFault& fault) {
            line(engine, fmt::format("not usable: {}", fault.what()));
            // To have no GPU, or one that other jobs have filled, is no fault of the installation.
            using Kind = EngineFault::Kind;
            if (fault.kind() != Kind::absent && fault.kind() != Kind::out_of_memory)
                diagnosis_.healthy = false;
            return false;
        }
    }

    bool test(const std::string& engine, std::string_view reference,
              const std::function<CountReport()>& body) {
        try {
            const CountReport report = body();
            line(engine, fmt::format("ok: agrees with {}", reference));
            diagnosis_.report +=
                fmt::format("{:<9}{} k-mers, in ms: {}\n", "", report.kmers, stages_text(report.seconds));
            return true;
        } catch (const Cancelled&) {
            throw;
        } catch (const Error& error) {
            line(engine, fmt::format("FAILED: {}", error.what()));
            diagnosis_.healthy = false;
            return false;
        }
    }

    Diagnosis diagnosis_;
    nlohmann::ordered_json json_;
    std::optional<int> gpu_;  // of the GPUs that passed, the one with most free memory
};

}  // namespace

Diagnosis doctor(const Resources& resources) { return Checkup(resources).finish(); }

Diagnosis benchmark_engines(std::uint64_t reads, const Resources& resources) {
    Checkup checkup(resources);
    checkup.benchmark(Workload(reads, resources));
    return checkup.finish();
}

}  // namespace spriss
