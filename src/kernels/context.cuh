// Which GPU a thread's CUDA calls go to. The runtime cannot leave a GPU, or go back to having none, without
// keeping hundreds of megabytes on it. So this uses the driver's own calls.
#pragma once

#include <cstdint>

#include <cuda.h>

namespace spriss::gpu {

// Gives the thread back the context that it had, or none.
class SavedContext {
public:
    SavedContext();
    SavedContext(const SavedContext&) = delete;
    SavedContext& operator=(const SavedContext&) = delete;
    ~SavedContext();

private:
    decltype(&cuCtxSetCurrent) restore_;
    CUcontext context_ = nullptr;
};

// A thread holds one while it makes, uses or frees anything on the GPU.
class CurrentDevice {
public:
    explicit CurrentDevice(int device);

private:
    SavedContext saved_;
};

// The free memory of a GPU, found without leaving a context on it. Returns 0 if the GPU accepts no more work.
std::uint64_t peek_free_bytes(int device);

}  // namespace spriss::gpu
