#pragma once

#include "cuda_runtime.h"

namespace thrust {

struct Sequential {};
constexpr Sequential seq;

namespace cuda {

// The only parallel policy here has an allocator and a stream, and does not wait.
template <class Allocator>
struct Policy {
    Allocator* allocator;
    cudaStream_t stream = nullptr;

    [[nodiscard]] Policy on(cudaStream_t chosen) const { return {allocator, chosen}; }
};

template <class Allocator>
Policy<Allocator> par_nosync(Allocator& allocator) {
    return {&allocator};
}

}  // namespace cuda
}  // namespace thrust
