#include "spriss/doctor.hpp"

#include <fmt/format.h>

#include "host/cpu/cpu_engine.hpp"
#include "host/pipeline/self_test.hpp"
#include "kernels/cuda_engine.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

std::string time_stages(Engine& engine, Workspace& workspace) {
    constexpr unsigned kK = 31;
    const std::size_t count = std::min<std::size_t>(200'000, workspace.budget.tables / 256);
    const std::unique_ptr<PackedReads> reads = pack_reads(synthetic_reads(count, 1'000'000), kK, workspace);
    RowSpool rows(workspace.pages, kK);
    const CountReport report =
        engine.count(*reads, {kK, true}, {.min_count = 10, .chances = {}}, false, rows);
    std::string text = fmt::format("{} k-mers:", report.kmers);
    for (const auto& [stage, seconds] : report.seconds)
        text += fmt::format(" {} {:.1f} ms,", stage, 1e3 * seconds);
    text.pop_back();
    return text;
}

class Checkup {
public:
    explicit Checkup(const Resources& resources) : workspace_(resources) {}

    Diagnosis run() {
        line("version", version());
        line("build", SPRISS_BUILD);
        line("vectors", fmt::format("{}", fmt::join(vector_targets(), ", ")));
        line("threads", fmt::format("{}", workspace_.budget.threads));
        line("memory", format_size(workspace_.budget.limit));
        line("temp", workspace_.tmp_dir);
        for (const auto& [topic, text] : describe_cuda()) line(topic, text);

        const std::unique_ptr<Engine> cpu = make_cpu_engine(workspace_);
        test(*cpu, "a naive count", [&] { self_test(*cpu, workspace_); });
        for (int index = 0, count = 1; index < count; ++index) {
            try {
                count = cuda_device_count();
                const std::unique_ptr<Engine> gpu = make_cuda_engine(index);
                test(*gpu, "the CPU engine", [&] { self_test(*gpu, *cpu, workspace_); });
            } catch (const Error& error) {
                line("cuda", fmt::format("not usable: {}", error.what()));
            }
        }
        return diagnosis_;
    }

private:
    void line(std::string_view topic, std::string_view text) {
        diagnosis_.report += fmt::format("{:<9}{}\n", topic, text);
    }

    void test(Engine& engine, std::string_view reference, const std::function<void()>& body) {
        try {
            body();
            line(engine.name(), fmt::format("ok: agrees with {}", reference));
            line("", time_stages(engine, workspace_));
        } catch (const Error& error) {
            workspace_.check_cancelled();
            line(engine.name(), fmt::format("FAILED: {}", error.what()));
            diagnosis_.healthy = false;
        }
    }

    Workspace workspace_;
    Diagnosis diagnosis_;
};

}  // namespace

std::string_view version() { return SPRISS_VERSION; }

Diagnosis doctor(const Resources& resources) { return Checkup(resources).run(); }

}  // namespace spriss
