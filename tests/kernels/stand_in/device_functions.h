// What CUDA gives to device code. One device thread runs at a time, so no atomic needs to be one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

// NOLINTBEGIN: the names and shapes are CUDA's
#define __global__
#define __device__
#define __host__
#define __launch_bounds__(threads, blocks)
// Blocks run one after another, so they can share it.
#define __shared__ static

struct dim3 {
    unsigned x = 1, y = 1, z = 1;
};

inline dim3 threadIdx, blockIdx, blockDim, gridDim;

void __syncthreads();
// The mask must be the whole warp.
unsigned __ballot_sync(unsigned mask, bool predicate);

template <class T>
T atomicAdd(T* at, T value) {
    return std::exchange(*at, *at + value);
}
inline void atomicOr(unsigned long long* at, unsigned long long value) { *at |= value; }
inline unsigned atomicCAS(unsigned* at, unsigned expected, unsigned value) {
    return std::exchange(*at, *at == expected ? value : *at);
}

inline unsigned min(unsigned one, unsigned other) { return std::min(one, other); }
inline int __popcll(unsigned long long value) { return __builtin_popcountll(value); }
inline int __ffs(int value) { return __builtin_ffs(value); }
inline unsigned __umulhi(unsigned one, unsigned other) {
    return static_cast<unsigned>(std::uint64_t{one} * other >> 32);
}
inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
    return static_cast<unsigned>((std::uint64_t{high} << 32 | low) >> shift % 32);
}
// NOLINTEND
