// The few calls of the driver's own API that src/kernels looks up.
#pragma once

#include <cstddef>

// NOLINTBEGIN: the names and shapes are CUDA's
enum CUresult : int { CUDA_SUCCESS };
using CUdevice = int;
using CUcontext = struct CUctx_st*;

CUresult cuCtxGetCurrent(CUcontext*);
CUresult cuCtxSetCurrent(CUcontext);
CUresult cuDeviceGet(CUdevice*, int ordinal);
CUresult cuDevicePrimaryCtxRetain(CUcontext*, CUdevice);
CUresult cuDevicePrimaryCtxRelease(CUdevice);
CUresult cuMemGetInfo(std::size_t* free, std::size_t* total);
// NOLINTEND
