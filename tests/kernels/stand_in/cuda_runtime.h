// A strict stand-in for the part of the CUDA runtime that src/kernels uses, so that the same sources run on a
// CPU in tests. It is not a GPU, and is never shipped. stand_in.hpp says how it is strict.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <functional>
#include <tuple>
#include <type_traits>
#include <vector>

#include "device_functions.h"

// NOLINTBEGIN: the names and shapes are CUDA's
#define CUDART_VERSION 12050

enum cudaError_t : int {
    cudaSuccess,
    cudaErrorInvalidValue,
    cudaErrorMemoryAllocation,
    cudaErrorInvalidConfiguration,
    cudaErrorInsufficientDriver,
    cudaErrorInvalidDeviceFunction,
    cudaErrorNoDevice,
    cudaErrorInvalidDevice,
    cudaErrorNoKernelImageForDevice,
    cudaErrorUnsupportedPtxVersion,
    cudaErrorInvalidResourceHandle,
    cudaErrorLaunchFailure,
    cudaErrorStubLibrary,
    cudaErrorSymbolNotFound,
    cudaErrorSystemNotReady,
    cudaErrorSystemDriverMismatch,
    cudaErrorCompatNotSupportedOnDevice,
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum cudaDeviceAttr { cudaDevAttrMultiProcessorCount };
constexpr unsigned cudaStreamNonBlocking = 1;
constexpr unsigned cudaEventDefault = 0;
constexpr unsigned cudaEventDisableTiming = 2;
constexpr unsigned cudaEnableDefault = 0;

using cudaStream_t = struct CUstream_st*;
using cudaEvent_t = struct CUevent_st*;

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    cudaStream_t stream;
};
struct cudaDeviceProp {
    char name[256];
    std::size_t totalGlobalMem;
    int major, minor, integrated;
};

const char* cudaGetErrorName(cudaError_t);
const char* cudaGetErrorString(cudaError_t);
cudaError_t cudaGetLastError();
cudaError_t cudaDriverGetVersion(int*);
cudaError_t cudaGetDriverEntryPointByVersion(const char* name, void** function, unsigned version,
                                             unsigned long long flags);
cudaError_t cudaGetDeviceCount(int*);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp*, int device);
cudaError_t cudaDeviceGetAttribute(int*, cudaDeviceAttr, int device);
cudaError_t cudaSetDevice(int);
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total);
cudaError_t cudaMalloc(void**, std::size_t);
cudaError_t cudaFree(void*);
cudaError_t cudaMallocHost(void**, std::size_t);
cudaError_t cudaFreeHost(void*);
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t, cudaMemcpyKind, cudaStream_t);
cudaError_t cudaMemsetAsync(void*, int, std::size_t, cudaStream_t);
cudaError_t cudaStreamCreateWithFlags(cudaStream_t*, unsigned);
cudaError_t cudaStreamDestroy(cudaStream_t);
cudaError_t cudaStreamSynchronize(cudaStream_t);
cudaError_t cudaStreamWaitEvent(cudaStream_t, cudaEvent_t, unsigned);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t*, unsigned);
cudaError_t cudaEventDestroy(cudaEvent_t);
cudaError_t cudaEventRecord(cudaEvent_t, cudaStream_t);
cudaError_t cudaEventSynchronize(cudaEvent_t);
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end);
// NOLINTEND

namespace stand_in {

struct Range {
    const void* start;
    std::size_t bytes;
};

// Queues `work`, once each range is found to lie in one device allocation and to overlap no other.
cudaError_t enqueue(cudaStream_t stream, const std::vector<Range>& ranges, std::function<void()> work);
// `pointers` must be to the device. Each of `maybe_pointers` that is, counts as used by the kernel.
cudaError_t launch(const cudaLaunchConfig_t& config, std::vector<const void*> pointers,
                   const std::vector<const void*>& maybe_pointers, std::function<void()> thread);
// A call that does nothing, but can be made to fail.
cudaError_t query();

}  // namespace stand_in

template <class... Parameters, class... Arguments>
// NOLINTNEXTLINE(*-naming)
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Arguments&&... arguments) {
    // NOLINTNEXTLINE(bugprone-sizeof-expression): it is the pointers that are copied
    static_assert((std::is_trivially_copyable_v<Parameters> && ...) && (sizeof(Parameters) + ...) <= 4096);
    const std::tuple<Parameters...> copies(arguments...);
    std::vector<const void*> pointers;
    std::vector<const void*> in_views;
    const auto note = [&]<class T>([[maybe_unused]] const T& value) {
        if constexpr (std::is_pointer_v<T>) {
            pointers.push_back(value);
        } else if constexpr (std::is_class_v<T> && alignof(T) == alignof(void*)) {
            std::array<const void*, sizeof(T) / sizeof(void*)> words{};
            std::memcpy(static_cast<void*>(words.data()), &value, sizeof(T));
            std::ranges::copy(words, std::back_inserter(in_views));
        }
    };
    std::apply([&](const auto&... each) { (note(each), ...); }, copies);
    return stand_in::launch(*config, pointers, in_views, [=] { std::apply(kernel, copies); });
}
