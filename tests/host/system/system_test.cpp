#include <atomic>
#include <filesystem>
#include <fstream>
#include <numeric>

#include <gtest/gtest.h>

#include "host/system/machine.hpp"
#include "spriss/error.hpp"
#include "support/support.hpp"

namespace spriss::test {
namespace {

namespace fs = std::filesystem;

CgroupLimits limits_of(const std::map<std::string, std::string>& files) {
    const TempFile unique("");
    const std::string root = unique.path() + ".root";
    for (const auto& [path, text] : files) {
        fs::create_directories(fs::path(root + path).parent_path());
        std::ofstream(root + path) << text;
    }
    const CgroupLimits limits = cgroup_limits(root);
    fs::remove_all(root);
    return limits;
}

TEST(Cgroup, Version2TakesTheTightestAncestor) {
    const CgroupLimits limits = limits_of({{"/proc/self/cgroup", "0::/slurm/job_1/step_0\n"},
                                           {"/sys/fs/cgroup/slurm/job_1/step_0/memory.max", "max\n"},
                                           {"/sys/fs/cgroup/slurm/job_1/step_0/cpu.max", "max 100000\n"},
                                           {"/sys/fs/cgroup/slurm/job_1/memory.max", "4000000\n"},
                                           {"/sys/fs/cgroup/slurm/memory.max", "9000000\n"},
                                           {"/sys/fs/cgroup/cpu.max", "250000 100000\n"}});
    EXPECT_EQ(limits.memory, 4000000U);
    EXPECT_EQ(limits.cpus, 2.5);
}

TEST(Cgroup, TheThrottlingLimitCountsToo) {
    EXPECT_EQ(limits_of({{"/proc/self/cgroup", "0::/user\n"},
                         {"/sys/fs/cgroup/user/memory.max", "9000000\n"},
                         {"/sys/fs/cgroup/user/memory.high", "5000000\n"}})
                  .memory,
              5000000U);
}

TEST(Cgroup, Version1InAContainerThatSeesOnlyItsOwnFolder) {
    const CgroupLimits limits =
        limits_of({{"/proc/self/cgroup", "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n"},
                   {"/sys/fs/cgroup/memory/memory.limit_in_bytes", "123456\n"},
                   {"/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
                   {"/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"}});
    EXPECT_EQ(limits.memory, 123456U);
    EXPECT_FALSE(limits.cpus);
}

TEST(Workers, PipelineKeepsOrder) {
    const Workers workers(5);
    std::vector<int> slots(4);
    std::vector<int> seen;
    int next = 0;
    workers.pipeline(slots.size(), [&](std::size_t slot) { return (slots[slot] = next++) < 1000; },
                     {{false, [&](std::size_t slot) { slots[slot] += 7; }},
                      {true, [&](std::size_t slot) { seen.push_back(slots[slot]); }}});
    std::vector<int> expected(1000);
    std::iota(expected.begin(), expected.end(), 7);
    EXPECT_EQ(seen, expected);
}

TEST(Workers, AnErrorOnAnyThreadEndsAnEndlessPipeline) {
    const Workers workers(4);
    std::atomic<int> steps = 0;
    const auto step = [&](std::size_t /*slot*/) {
        if (++steps == 100) throw Error("broken");
    };
    const auto nested = [&](std::size_t /*index*/) {
        workers.pipeline(3, [](std::size_t) { return true; }, {{false, step}});
    };
    EXPECT_EQ(error_of([&] { workers.for_each(1, nested); }), "broken");
}

TEST(Budget, SharesNeverPassTheLimit) {
    for (const std::uint64_t limit : {64 * kMiB, 200 * kMiB, kGiB, 512 * kGiB}) {
        for (const unsigned threads : {1U, 5U, 128U}) {
            Resources resources = with_threads(threads);
            resources.memory = limit;
            const Budget budget = Budget::of(resources);
            EXPECT_LT(Budget::kProgram + budget.threads * (Budget::kPerThread + budget.scratch) +
                          budget.pages + budget.tables,
                      limit);
            EXPECT_GE(budget.scratch, 8 * kMiB);
        }
    }
}

}  // namespace
}  // namespace spriss::test
