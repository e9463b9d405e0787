#pragma once

#include <array>
#include <numeric>

#include "device_functions.h"

// NOLINTBEGIN(readability-identifier-naming): the names are CUB's
namespace cub {

template <class T, unsigned kThreads>
class BlockReduce {
public:
    using TempStorage = std::array<T, kThreads>;

    explicit BlockReduce(TempStorage& storage) : storage_(storage) {}

    // As in CUB, only thread 0 gets the sum, and the storage needs a barrier before it is used again.
    T Sum(T value) {
        storage_[threadIdx.x] = value;
        __syncthreads();
        return threadIdx.x == 0 ? std::accumulate(storage_.begin(), storage_.end(), T{0}) : ~T{0};
    }

private:
    TempStorage& storage_;
};

}  // namespace cub
// NOLINTEND(readability-identifier-naming)
