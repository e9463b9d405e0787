#pragma once

#include <numeric>

#include "cub/two_phase.hpp"
#include "thrust/execution_policy.h"
#include "thrust/system_error.h"

namespace thrust {

// As in Thrust, the storage is given back before the work has run, and a failure is thrown.
template <class Allocator, class T>
void exclusive_scan(cuda::Policy<Allocator> policy, const T* first, const T* last, T* out) {
    const auto items = static_cast<int>(last - first);
    std::size_t bytes = 0;
    const auto phase = [&](void* storage) {
        const cudaError_t status =
            stand_in::two_phase(storage, bytes, items, policy.stream,
                                {stand_in::items_at(first, items), stand_in::items_at(out, items)}, [=] {
                                    std::exclusive_scan(first, last, out, T{0});
                                    if (stand_in::spoils(stand_in::Spoil::scan, items)) ++out[items - 1];
                                });
        if (status != cudaSuccess) throw system_error(status, std::generic_category());
    };
    phase(nullptr);
    char* storage = policy.allocator->allocate(static_cast<std::ptrdiff_t>(bytes));
    phase(storage);
    policy.allocator->deallocate(storage, bytes);
}

}  // namespace thrust
