#include "kernels/context.cuh"

#include <dlfcn.h>

#include "kernels/runtime.cuh"

namespace spriss::gpu {
namespace {

// Driver functions are looked up at run time, not linked, so that the program starts where there is no
// driver. cuda.h renames some of them by macro, as cuMemGetInfo to cuMemGetInfo_v2: `name` is the name before
// that, and `symbol` the name after.
template <class Function>
Function driver_call(const char* name, [[maybe_unused]] const char* symbol) {
    void* function = nullptr;
#if CUDART_VERSION >= 12050
    SPRISS_CHECK(cudaGetDriverEntryPointByVersion(name, &function, 12000, cudaEnableDefault));
#else
    // These runtimes ask the driver only for their own version of a call, which an older driver refuses.
    // The library is never closed, since the runtime keeps it open too.
    if (void* driver = dlopen("libcuda.so.1", RTLD_NOW)) function = dlsym(driver, symbol);
#endif
    if (function == nullptr) check(cudaErrorSymbolNotFound, name, __FILE__, __LINE__);
    return reinterpret_cast<Function>(function);
}

#define SPRISS_TEXT_OF(name) #name
#define SPRISS_DRIVER_CALL(name) driver_call<decltype(&(name))>(#name, SPRISS_TEXT_OF(name))

struct DriverCalls {
    decltype(&cuCtxGetCurrent) get_context = SPRISS_DRIVER_CALL(cuCtxGetCurrent);
    decltype(&cuCtxSetCurrent) set_context = SPRISS_DRIVER_CALL(cuCtxSetCurrent);
    decltype(&cuDeviceGet) get_device = SPRISS_DRIVER_CALL(cuDeviceGet);
    decltype(&cuDevicePrimaryCtxRetain) retain = SPRISS_DRIVER_CALL(cuDevicePrimaryCtxRetain);
    decltype(&cuDevicePrimaryCtxRelease) release = SPRISS_DRIVER_CALL(cuDevicePrimaryCtxRelease);
    decltype(&cuMemGetInfo) memory = SPRISS_DRIVER_CALL(cuMemGetInfo);
};

const DriverCalls& driver_calls() {
    static const DriverCalls calls;
    return calls;
}

}  // namespace

SavedContext::SavedContext() : restore_(driver_calls().set_context) { driver_calls().get_context(&context_); }

SavedContext::~SavedContext() { restore_(context_); }

CurrentDevice::CurrentDevice(int device) { SPRISS_CHECK(cudaSetDevice(device)); }

std::uint64_t peek_free_bytes(int device) {
    const DriverCalls& calls = driver_calls();
    CUdevice handle = 0;
    CUcontext context = nullptr;
    if (calls.get_device(&handle, device) != CUDA_SUCCESS || calls.retain(&context, handle) != CUDA_SUCCESS)
        return 0;
    const auto release = [&](CUcontext /*context*/) { calls.release(handle); };
    const std::unique_ptr<std::remove_pointer_t<CUcontext>, decltype(release)> owner(context, release);
    const SavedContext saved;
    std::size_t free = 0;
    std::size_t total = 0;
    return calls.set_context(context) == CUDA_SUCCESS && calls.memory(&free, &total) == CUDA_SUCCESS ? free
                                                                                                     : 0;
}

}  // namespace spriss::gpu
