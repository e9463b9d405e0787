// The controls of the CUDA stand-in. It is strict where a real GPU might forgive by luck:
//  - work on a stream runs only when something waits for it, so a missing wait gives a wrong answer;
//  - the threads of a kernel run in shuffled order;
//  - new memory holds garbage, and device memory ends at a guard page and faults when the host touches it;
//  - pointers, launch shapes, the current device and CUB's temporary storage are checked.
#pragma once

#include <cstdint>

#include "cuda_runtime.h"

namespace stand_in {

struct Machine {
    int driver_version = CUDART_VERSION;
    int devices = 2;
    std::uint64_t memory = 8'000'000'000;
    cudaError_t launch_status = cudaSuccess;
    bool flip_bits = false;          // in what is copied back, as faulty hardware would
    std::int64_t failing_call = -1;  // by the count below

    std::int64_t calls = 0;  // that can fail: releases do not
    std::int64_t live_resources = 0;
    std::uint64_t memory_in_use = 0;
    std::uint64_t bytes_uploaded = 0;
    std::uint64_t bytes_downloaded = 0;
};

// Change it only while no engine is at work.
Machine& machine();

}  // namespace stand_in
