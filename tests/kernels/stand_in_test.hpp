#pragma once

#include <gmock/gmock.h>

#include "host/device/synthetic.hpp"
#include "kernels/cuda_engine.hpp"
#include "stand_in.hpp"
#include "support/support.hpp"

namespace spriss::test {

using stand_in::machine;
using stand_in::Spoil;
using testing::HasSubstr;

// Each test has a new machine, and must leave nothing on it.
class StandInTest : public testing::Test {
protected:
    void SetUp() override { machine() = {}; }
    void TearDown() override {
        expect_tidy();
        machine() = {};
    }

    static void expect_tidy() {
        EXPECT_EQ(machine().live_resources, 0);
        EXPECT_EQ(machine().early_frees, 0);
    }

    static void new_machine(std::uint64_t memory) {
        expect_tidy();
        machine() = {};
        for (stand_in::Gpu& gpu : machine().gpus) gpu.memory = memory;
    }

    std::mt19937_64 random{3};
    Resources resources{
        .threads = 2, .memory = 2 * kGiB, .cancel = std::make_shared<std::atomic<bool>>(false)};
    Workspace workspace{resources};
};

}  // namespace spriss::test
