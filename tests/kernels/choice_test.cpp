// How a run chooses its engine, and what it does when the GPU lets it down.
#include <future>

#include <nlohmann/json.hpp>

#include "host/count/count.hpp"
#include "spriss/doctor.hpp"
#include "stand_in_test.hpp"

namespace spriss::test {
namespace {

using testing::Contains;

class Choosing : public StandInTest {
protected:
    Choosing() {
        rules.worth_per_thread = 1;
        rules.patience = 1000;
        rules.test = [](int /*device*/, unsigned /*k*/, Workspace& /*workspace*/) {};
        // Time that passes with calls of the stand-in is the GPU's.
        rules.clock = [this, now = 0.0, calls = std::int64_t{0}]() mutable {
            return now += std::exchange(calls, machine().calls) == machine().calls ? 1 : gpu_seconds;
        };
    }

    Summary run(const std::string& device, Mode mode = Mode::exact) {
        const auto shared = std::make_shared<Workspace>(resources);
        CountContext context(shared, device, rules);
        const Options options{.mode = mode, .min_count = 100};
        const ResultData data = count_dataset({file.path()}, options, context);
        EXPECT_EQ(data.summary.mode, mode);
        if (!on_cpu.contains(mode)) {
            CountContext cpu(shared, "cpu");
            on_cpu[mode] = to_counts(*count_dataset({file.path()}, options, cpu).rows, 31);
            EXPECT_GT(on_cpu[mode].size(), 10U);
        }
        EXPECT_TRUE(to_counts(*data.rows, 31) == on_cpu[mode]);
        return data.summary;
    }

    // By name it is an error, and with auto, the reason for using the CPU.
    void expect_refusal(const std::string& cause, bool warns) {
        rules.test = test_gpu;
        EXPECT_THAT(error_of([&] { run("cuda"); }), HasSubstr(cause));
        const Summary summary = run("auto");
        EXPECT_EQ(summary.device, "cpu");
        EXPECT_THAT(summary.device_reason, HasSubstr(cause));
        EXPECT_EQ(!summary.warnings.empty(), warns);
    }

    AutoRules rules;
    double gpu_seconds = 0.01;
    TempFile file{to_fasta(synthetic_reads(400, 200))};
    std::map<Mode, Counts> on_cpu;
};

TEST_F(Choosing, NoDriver) {
    machine().driver_version = 0;
    expect_refusal("no NVIDIA driver", false);
    EXPECT_TRUE(doctor({.memory = 64 * kMiB}).healthy);
}

TEST_F(Choosing, OldDriver) {
    machine().driver_version = 11000;
    expect_refusal("needs version 525", false);
    const Diagnosis diagnosis = doctor({.memory = 64 * kMiB});
    EXPECT_FALSE(diagnosis.healthy);
    EXPECT_THAT(diagnosis.report, HasSubstr("needs version 525"));
}

TEST_F(Choosing, DriverThatIsOlderThanTheToolkitButOfItsMajorVersion) {
    machine().driver_version = 12000;
    EXPECT_EQ(run("cuda").device, "cuda:0");
}

TEST_F(Choosing, DriverThatDoesNotFit) {
    for (const auto& [status, cause] :
         {std::pair(cudaErrorSystemNotReady, "nvidia-fabricmanager"),
          std::pair(cudaErrorSystemDriverMismatch, "does not match its kernel module"),
          std::pair(cudaErrorCompatNotSupportedOnDevice, "forward compatibility"),
          std::pair(cudaErrorInvalidValue, "the GPU failed")}) {
        machine().start_status = status;
        expect_refusal(cause, status == cudaErrorInvalidValue);
        const Diagnosis diagnosis = doctor({.memory = 64 * kMiB});
        EXPECT_FALSE(diagnosis.healthy);
        EXPECT_THAT(diagnosis.report, HasSubstr(cause));
    }
}

TEST_F(Choosing, TheGpuIsTestedOnceAtEachKThatIsUsed) {
    std::vector<unsigned> tested;
    rules.test = [&](int /*device*/, unsigned k, Workspace& /*workspace*/) { tested.push_back(k); };
    Engines engines("cuda", workspace, rules);
    Summary summary;
    for (const unsigned k : {200U, 200U, 31U})
        engines.tally(*pack_reads({std::string(300, 'A')}, k, workspace), {k, true}, poly_a(k), 0, summary);
    EXPECT_EQ(tested, (std::vector{200U, 31U}));
}

TEST_F(Choosing, TheSelfTestAtEachWidthFindsAGpuThatMiscounts) {
    for (const unsigned k : {13U, 32U, 64U, 160U, 256U}) {
        machine().spoil = Spoil::nothing;
        test_gpu(0, k, workspace);
        machine().spoil = Spoil::moved_count;
        EXPECT_THAT(error_of([&] { test_gpu(0, k, workspace); }),
                    HasSubstr("self-test at k = " + std::to_string(k)));
    }
}

TEST_F(Choosing, NoGpu) {
    machine().devices = 0;
    expect_refusal("sees no GPU", false);
}

TEST_F(Choosing, UnsupportedGpu) {
    machine().launch_status = cudaErrorNoKernelImageForDevice;
    expect_refusal("not supported", false);
}

TEST_F(Choosing, FullGpu) {
    new_machine(1000);
    expect_refusal("out of memory", true);
}

TEST_F(Choosing, GpuThatIsWrongOnlyBeyondOneTile) {
    machine().spoil = Spoil::sorted_pairs;
    machine().spoiled_from = 10'000;
    expect_refusal("spriss doctor", true);
}

// The engine's own checks cannot see this.
TEST_F(Choosing, GpuThatMiscountsConsistently) {
    machine().spoil = Spoil::moved_count;
    EXPECT_THAT(run("auto").warnings, Contains(HasSubstr("in a trial differ")));
    expect_refusal("wrong counts in its self-test", true);
}

TEST_F(Choosing, NoSuchGpu) {
    EXPECT_THAT(error_of([&] { const Engines engines("cuda:2", workspace); }), HasSubstr("no GPU 2"));
}

TEST_F(Choosing, LittleWorkDoesNotStartTheDriver) {
    rules.worth_per_thread = AutoRules().worth_per_thread;
    EXPECT_EQ(run("auto", Mode::verified).device, "cpu");
    EXPECT_EQ(machine().calls, 0);
}

TEST_F(Choosing, TheBusierGpuIsPassedOver) {
    for (const std::size_t busy : {0U, 1U}) {
        new_machine(8 * kGiB);
        machine().gpus[busy].in_use = 100 * kMiB;
        const Summary summary = run("auto");
        EXPECT_EQ(summary.device, "cuda:" + std::to_string(1 - busy));
        EXPECT_THAT(summary.gpu_name, HasSubstr("stand-in"));
        EXPECT_EQ(machine().gpus[busy].context_users, 0);
    }
}

TEST_F(Choosing, TheSlowerEngineLosesTheTrial) {
    for (const bool gpu_is_slower : {true, false}) {
        gpu_seconds = gpu_is_slower ? 100 : 0.01;
        const Summary summary = run("auto", Mode::verified);
        EXPECT_EQ(summary.device, gpu_is_slower ? "cpu" : "cuda:0");
        EXPECT_TRUE(summary.warnings.empty());
        const auto trials = nlohmann::json::parse(to_json(summary))["trials"];
        for (const char* work : {"count", "tally"})
            EXPECT_EQ(trials.at(work).at("cpu_kmers_per_second") > trials.at(work).at("gpu_kmers_per_second"),
                      gpu_is_slower);
    }
}

TEST_F(Choosing, ALostTrialSendsOnlyAPartAndIsNotHeldAgain) {
    gpu_seconds = 100;
    new_machine(kGiB);
    const std::unique_ptr<PackedReads> reads = pack_reads(synthetic_reads(100'000, 200), 31, workspace);
    Engines engines("auto", workspace, rules);
    Summary summary;
    std::vector<std::uint64_t> uploads;
    for (int round = 0; round < 2; ++round) {
        engines.tally(*reads, {31, true}, poly_a(31), 0, summary);
        uploads.push_back(machine().bytes_uploaded);
    }
    EXPECT_GT(uploads[0], 0U);
    EXPECT_LT(uploads[0], 100'000 * cells_for(100) * 3 / 4);
    EXPECT_EQ(uploads[1], uploads[0]);
}

TEST_F(Choosing, AGpuThatIsSlowToStartIsNotWaitedFor) {
    rules.patience = 0;
    rules.test = [](int /*device*/, unsigned /*k*/, const Workspace& own) {
        for (; true; std::this_thread::yield()) own.check_cancelled();
    };
    EXPECT_THAT(run("auto").device_reason, HasSubstr("too slow to start"));
}

TEST_F(Choosing, TheGpuStartsAndExactReadsGoUpDuringTheScan) {
    const TempFile large(to_fasta(synthetic_reads(40'000, 200)));
    resources.threads = 1;
    std::promise<void> tested;
    rules.test = [&](int /*device*/, unsigned /*k*/, Workspace& /*workspace*/) { tested.set_value(); };
    const auto shared = std::make_shared<Workspace>(resources);
    new_machine(48 * kMiB);
    CountContext context(shared, "auto", rules);
    const Options options{.mode = Mode::exact, .min_count = 100};
    // Nothing is counted here, so only a scan can start the GPU. It is ready by the second, at the latest.
    const ScannedReads first = scan_reads({large.path()}, options, LaterPass::no, context);
    ASSERT_EQ(tested.get_future().wait_for(std::chrono::seconds(20)), std::future_status::ready);
    Summary summary;
    context.engines.tally(*pack_reads({std::string(40, 'A')}, 31, workspace), {31, true}, poly_a(31), 0,
                          summary);

    machine().bytes_uploaded = 0;
    ScannedReads second = scan_reads({large.path()}, options, LaterPass::no, context);
    const std::uint64_t packed = 40'000 * cells_for(100) * 3;
    EXPECT_GT(machine().bytes_uploaded, packed / 2);
    const ResultData data = count_sample(
        draw_sample(plan_sample(second.first_pass, options), second, options, *shared), options, context);
    EXPECT_EQ(data.summary.device, "cuda:0");
    EXPECT_LT(machine().bytes_uploaded, packed * 3 / 2);
    CountContext cpu(shared, "cpu");
    EXPECT_TRUE(same_rows(*data.rows, *count_dataset({large.path()}, options, cpu).rows));
}

class Shortage : public Choosing {
protected:
    void at_every_call(Mode mode, const std::function<void(std::int64_t)>& inject,
                       const std::function<void(const Summary&)>& check) {
        resources.threads = 1;
        const auto reset = [] {
            new_machine(kMiB);
            machine().devices = 1;
        };
        reset();
        ASSERT_EQ(run("auto", mode).device, "cuda:0");
        const std::int64_t calls = machine().calls;
        ASSERT_GT(calls, 200);
        for (std::int64_t call = 0; call < calls && !HasFailure(); ++call) {
            SCOPED_TRACE(call);
            reset();
            inject(call);
            check(run("auto", mode));
        }
    }
};

TEST_F(Shortage, ThatPassesIsMetWithSmallerPassesOrTheCpu) {
    std::map<std::string, int> retries;
    for (const Mode mode : {Mode::exact, Mode::verified}) {
        at_every_call(
            mode, [](std::int64_t call) { machine().first_short_call = call; },
            [&](const Summary& summary) {
                if (machine().shortages == 0) return;
                ASSERT_THAT(summary.warnings, Contains(HasSubstr("out of memory")));
                if (summary.warnings[0].starts_with("tried again")) ++retries[summary.device];
            });
    }
    EXPECT_GT(retries["cuda:0"], 100);
    EXPECT_EQ(retries["cpu"], 0);
}

TEST_F(Shortage, ThatLastsEndsOnTheCpu) {
    at_every_call(
        Mode::exact,
        [](std::int64_t call) {
            machine().first_short_call = call;
            machine().short_calls = 1 << 30;
        },
        [](const Summary& summary) {
            if (machine().shortages == 0) return;
            EXPECT_THAT(summary.warnings, Contains(HasSubstr("out of memory")));
            EXPECT_EQ(summary.device, "cpu");
        });
}

TEST_F(Shortage, OrAnyOtherFaultDoesNotLoseTheRun) {
    int fallbacks = 0;
    at_every_call(
        Mode::verified, [](std::int64_t call) { machine().failing_call = call; },
        [&](const Summary& summary) { fallbacks += summary.warnings.empty() ? 0 : 1; });
    EXPECT_GT(fallbacks, 200);
}

TEST_F(Shortage, StillFailsAGpuThatWasAskedFor) {
    machine().on_launch = [] { machine().first_short_call = 0; };
    EXPECT_THAT(error_of([&] { run("cuda"); }), HasSubstr("out of memory"));
}

TEST_F(Choosing, TheBenchmarkShowsAGpuThatGoesWrongAfterItsTests) {
    machine().devices = 1;
    resources.progress = [](const Progress& progress) {
        if (progress.stage != "making reads") return;
        machine().spoil = Spoil::moved_count;
        machine().spoiled_from = 100'000;
    };
    const Diagnosis diagnosis = benchmark_engines(10'000, resources);
    EXPECT_FALSE(diagnosis.healthy);
    EXPECT_THAT(diagnosis.report, HasSubstr("agrees with the CPU engine"));
    EXPECT_THAT(diagnosis.report, HasSubstr("DIFFERS"));
}

}  // namespace
}  // namespace spriss::test
