// The controls of the CUDA stand-in. It is strict where a real GPU might forgive by luck:
//  - work on a stream runs only when something waits for it, so a missing wait gives a wrong answer;
//  - the blocks of a kernel, and the threads between two barriers, run in shuffled order;
//  - new memory holds garbage, and device memory ends at a guard page and faults when the host touches it;
//  - pointers, launch shapes, the current device and CUB's temporary storage are checked;
//  - it refuses a copy to or from pageable memory.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "cuda_runtime.h"

namespace stand_in {

constexpr int kMaxDevices = 2;

struct Gpu {
    std::uint64_t memory = 8'000'000'000;
    std::uint64_t in_use = 0;  // a test may add what other programs hold
    std::uint64_t most_in_use = 0;
    int context_users = 0;  // cudaSetDevice is one for good
};

// As faulty hardware or a faulty CUB would do.
enum class Spoil : std::uint8_t {
    nothing,
    download,        // a bit of each large one
    upload,          // the same
    bin_ends,        // each download gains a high bit at its end, unless it is as small as the totals
    sorted_keys,     // two change places
    lost_key,        // its neighbour takes its place
    sorted_pairs,    // two change places
    scan,            // the sums are far too large
    moved_count,     // one occurrence goes from the commonest k-mer to the first
    added_count,     // the first k-mer gains one
    selected_size,   // it is one short
    selected_order,  // two items change places
};

struct Machine {
    int driver_version = CUDART_VERSION;
    int devices = kMaxDevices;
    std::array<Gpu, kMaxDevices> gpus;
    bool integrated = false;
    cudaError_t start_status = cudaSuccess;  // of counting the devices
    cudaError_t launch_status = cudaSuccess;
    Spoil spoil = Spoil::nothing;
    int spoiled_from = 0;  // items: smaller inputs, as of one tile, are spared

    // By the count of calls below. A fault stays and drops queued work. A want of memory does neither.
    std::int64_t failing_call = -1;
    std::int64_t first_short_call = -1;
    std::int64_t short_calls = 1;
    std::function<void()> on_launch;

    std::int64_t calls = 0;  // that can fail: releases do not
    std::int64_t shortages = 0;
    std::int64_t launches = 0;
    std::int64_t live_resources = 0;
    std::int64_t early_frees = 0;           // of memory that queued work was going to use
    std::int64_t overlapped_downloads = 0;  // waited for while a kernel queued after them had yet to run
    std::int64_t overlapped_uploads = 0;    // queued while a kernel had yet to run
    std::uint64_t bytes_uploaded = 0;       // or queued to be
    std::uint64_t bytes_downloaded = 0;
};

// Change it only while no engine is at work.
Machine& machine();

inline bool spoils(Spoil how, int items) { return machine().spoil == how && items >= machine().spoiled_from; }

}  // namespace stand_in
