#pragma once

#include <exception>
#include <memory>
#include <mutex>

#include "host/sampling/read_store.hpp"
#include "kernels/cuda_engine.hpp"

namespace spriss {

// Sends a store's reads to a GPU while more are still being added.
class HeadStart {
public:
    HeadStart(ReadStore& store, Workspace& workspace) : store_(store), workspace_(workspace) {}

    // From the workers. It sends more than a worker adds between calls, so it catches up with a late start.
    void send_some(int device, std::uint64_t max_bytes);

    // Sends the rest, and returns the engine that has them. Null if it never began. Throws any fault so far.
    std::unique_ptr<CudaEngine> finish();

private:
    bool send_one();

    ReadStore& store_;
    Workspace& workspace_;
    std::mutex mutex_;
    std::unique_ptr<CudaEngine> engine_;
    std::atomic<bool> stopped_ = false;
    std::exception_ptr fault_;
};

}  // namespace spriss
