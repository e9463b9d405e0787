#pragma once

#include <algorithm>
#include <utility>

#include "cub/two_phase.hpp"
#include "thrust/execution_policy.h"
#include "thrust/system_error.h"

namespace thrust {

// As in Thrust, the storage is given back before the work has run, and a failure is thrown.
template <class Allocator, class Values, class T>
void exclusive_scan(cuda::Policy<Allocator> policy, Values first, Values last, T* out) {
    const auto items = static_cast<int>(last.base - first.base);
    std::size_t bytes = 0;
    const auto phase = [&](void* storage) {
        const cudaError_t status =
            stand_in::two_phase(storage, bytes, items, policy.stream,
                                {stand_in::items_at(first.base, items), stand_in::items_at(out, items)}, [=] {
                                    T sum = 0;
                                    for (int i = 0; i < items; ++i)
                                        out[i] = std::exchange(sum, sum + first[i]);
                                    if (stand_in::spoils(stand_in::Spoil::scan, items))
                                        std::fill(out + 1, out + items, T{1} << 40);
                                });
        if (status != cudaSuccess) throw system_error(status, std::generic_category());
    };
    phase(nullptr);
    char* storage = policy.allocator->allocate(static_cast<std::ptrdiff_t>(bytes));
    phase(storage);
    policy.allocator->deallocate(storage, bytes);
}

}  // namespace thrust
