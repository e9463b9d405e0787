// What the threads of a block do together.
#pragma once

#include <cstdint>

#include <cub/block/block_reduce.cuh>

#include "kernels/runtime.cuh"

namespace spriss::gpu {

constexpr unsigned kWarpThreads = 32;

__device__ inline std::uint64_t grid_index() {
    return std::uint64_t{blockIdx.x} * kBlockThreads + threadIdx.x;
}
__device__ inline std::uint64_t grid_stride() { return std::uint64_t{gridDim.x} * kBlockThreads; }

// Adds every thread's value to a total in global memory, with one atomic. The whole block must call it.
__device__ inline void add_from_block(Counter* total, Counter value) {
    using Reduce = cub::BlockReduce<Counter, kBlockThreads>;
    __shared__ Reduce::TempStorage storage;
    __syncthreads();  // the call before may still be using the storage
    const Counter sum = Reduce(storage).Sum(value);
    if (threadIdx.x == 0 && sum != 0) atomicAdd(total, sum);
}

// A block takes a tile of items in rows, so that neighbouring threads have neighbouring items.
constexpr unsigned kTileRows = 8;
constexpr unsigned kTileItems = kTileRows * kBlockThreads;

__device__ inline unsigned item_in_row(unsigned row) { return row * kBlockThreads + threadIdx.x; }

// Collects one bit from each thread of a warp, for each row of a tile. Lane i keeps the 32 bits of row i, so
// a single store by the warp writes all the rows.
struct RowBits {
    // The whole warp must call it.
    __device__ void set(unsigned row, bool value) {
        const unsigned bits = __ballot_sync(~0U, value);
        if (threadIdx.x % kWarpThreads == row) word = bits;
    }

    unsigned word = 0;
};

// A bit for each item of a tile, in shared memory.
class TileBits {
public:
    static constexpr unsigned kWords = kTileItems / kWarpThreads;

    // The whole block must call it.
    __device__ void store(RowBits rows) {
        const unsigned row = threadIdx.x % kWarpThreads;
        if (row < kTileRows) words_[(row * kBlockThreads + threadIdx.x) / kWarpThreads] = rows.word;
        if (threadIdx.x == 0) words_[kWords] = words_[kWords + 1] = 0;
    }

    __device__ unsigned& word(unsigned index) { return words_[index]; }

    // The 32 bits from an item on. Those past the tile's end are 0.
    [[nodiscard]] __device__ unsigned from(unsigned item) const {
        return __funnelshift_r(words_[item / 32], words_[item / 32 + 1], item);
    }

    // The first item from this one on whose bit is 0.
    [[nodiscard]] __device__ unsigned next_zero(unsigned item) const {
        while (from(item) == ~0U) item += 32;
        return item + static_cast<unsigned>(__ffs(static_cast<int>(~from(item)))) - 1;
    }

    [[nodiscard]] __device__ bool any(unsigned first, unsigned end) const {
        for (; end - first >= 32; first += 32) {
            if (from(first) != 0) return true;
        }
        return (from(first) & ((1U << (end - first)) - 1)) != 0;
    }

private:
    unsigned words_[kWords + 2];  // NOLINT(*-c-arrays)
};

}  // namespace spriss::gpu
