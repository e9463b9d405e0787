// What only the stand-in can show: failures of the driver and the device, and its own strictness.
#include <gmock/gmock.h>

#include "host/pipeline/engines.hpp"
#include "host/pipeline/self_test.hpp"
#include "kernels/cuda_engine.hpp"
#include "kernels/runtime.cuh"
#include "stand_in.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

using stand_in::machine;
using testing::HasSubstr;

constexpr std::uint64_t kMuchWork = std::uint64_t{1} << 40;

class Faults : public testing::Test {
protected:
    void TearDown() override {
        EXPECT_EQ(machine().live_resources, 0);
        machine() = {};
    }

    Counts count(const Reads& reads, std::uint64_t min_count) {
        RowSpool rows(workspace.pages, 31);
        make_cuda_engine(1)->count(*pack_reads(reads, 31, workspace), {31, true}, {.min_count = min_count},
                                   false, rows);
        return to_counts(rows, 31);
    }

    // By name it is an error, and with auto, the reason for using the CPU.
    void expect_refusal(const std::string& cause) {
        EXPECT_THAT(error_of([&] { const Engines engines("cuda", workspace); }), HasSubstr(cause));
        Summary summary;
        EXPECT_EQ(Engines("auto", workspace).pick(kMuchWork, summary).name(), "cpu");
        EXPECT_THAT(summary.device_reason, HasSubstr(cause));
    }

    std::mt19937_64 random{3};
    Workspace workspace{with_threads(2)};
};

TEST_F(Faults, NoDriver) {
    machine().driver_version = 0;
    expect_refusal("no NVIDIA driver");
}

TEST_F(Faults, OldDriver) {
    machine().driver_version = 11000;
    expect_refusal("driver is too old");
}

TEST_F(Faults, NoCard) {
    machine().devices = 0;
    expect_refusal("sees no GPU");
}

TEST_F(Faults, UnsupportedCard) {
    machine().launch_status = cudaErrorNoKernelImageForDevice;
    expect_refusal("not supported");
}

TEST_F(Faults, FullCard) {
    machine().memory = 1000;
    expect_refusal("out of memory");
}

TEST_F(Faults, CardThatCountsWrongly) {
    machine().flip_bits = true;
    expect_refusal("spriss doctor");
}

TEST_F(Faults, NoSuchCard) {
    EXPECT_THAT(error_of([&] { const Engines engines("cuda:2", workspace); }), HasSubstr("no GPU 2"));
}

TEST_F(Faults, AutoStartsTheGpuOnlyForEnoughWork) {
    Engines engines("auto", workspace);
    Summary summary;
    EXPECT_EQ(engines.pick(1000, summary).name(), "cpu");
    EXPECT_EQ(machine().calls, 0);
    EXPECT_EQ(engines.pick(kMuchWork, summary).name(), "cuda:0");
}

TEST_F(Faults, EveryFailedCallIsAnErrorAndLeaksNothing) {
    machine().memory = 80 * kKiB;
    Reads reads = awkward_reads(random, 10);
    reads.emplace_back(2500, 'G');
    const auto work = [&] {
        count(reads, 2);
        make_cuda_engine(0)->tally(*pack_reads(reads, 31, workspace), {31, true}, std::vector{Kmer{}}, 0);
    };
    work();
    const std::int64_t calls = machine().calls;
    EXPECT_GT(calls, 200);
    for (machine().failing_call = 0; machine().failing_call < calls; ++machine().failing_call) {
        machine().calls = 0;
        const std::string error = error_of(work);
        // How the workers share out the reads can save a call or two.
        if (machine().calls > machine().failing_call) {
            ASSERT_THAT(error, HasSubstr("the GPU failed")) << "call " << machine().failing_call;
        }
        ASSERT_EQ(machine().live_resources, 0) << "call " << machine().failing_call;
    }
}

TEST_F(Faults, StaysWithinFreeMemoryAndSendsReadsAgainOnlyIfTheyDoNotFit) {
    const Reads reads = awkward_reads(random, 1500);
    const Counts expected = naive_count(reads, {31, true}, 30);
    std::vector<std::uint64_t> uploads;
    for (const std::uint64_t memory : {100 * kKiB, 400 * kKiB}) {
        machine() = {.memory = memory};
        EXPECT_TRUE(count(reads, 30) == expected);
        uploads.push_back(machine().bytes_uploaded);
    }
    EXPECT_GT(uploads[0], 20 * uploads[1]);
}

TEST_F(Faults, CopiesBackOnlyTheSurvivors) {
    machine().memory = 8 * kMiB;
    EXPECT_TRUE(count({random_bases(random, 200'000)}, 2).empty());
    EXPECT_LT(machine().bytes_downloaded, 200'000 * 8 / 2);
}

TEST_F(Faults, TheStandInDefersWorkAndChecksPointers) {
    const gpu::Stream stream(0);
    const gpu::DeviceBuffer<int> device(2);
    int value = 7;
    stream.copy(&value, device.data(), sizeof value, cudaMemcpyDeviceToHost);
    EXPECT_EQ(value, 7);
    stream.wait();
    EXPECT_EQ(value, static_cast<int>(0xa5a5a5a5));
    EXPECT_EQ(cudaMemcpyAsync(&value, &value, 4, cudaMemcpyHostToDevice, stream.get()),
              cudaErrorInvalidValue);
    EXPECT_EQ(cudaMemsetAsync(device.data(), 0, 9, stream.get()), cudaErrorInvalidValue);
    EXPECT_EQ(stand_in::launch({{1}, {1025}, stream.get()}, {}, [] {}), cudaErrorInvalidConfiguration);
    EXPECT_EQ(stand_in::launch({{1}, {1}, stream.get()}, {&value}, [] {}), cudaErrorInvalidValue);
    GTEST_FLAG_SET(death_test_style, "threadsafe");
    EXPECT_DEATH(*static_cast<volatile int*>(device.data()) = 1, "");
}

}  // namespace
}  // namespace spriss::test
