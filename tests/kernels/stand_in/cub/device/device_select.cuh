#pragma once

#include "cub/two_phase.hpp"

namespace cub {

struct DeviceSelect {
    // The overload that works in place.
    template <class T, class Flag>
    // NOLINTNEXTLINE(*-naming): the name is CUB's
    static cudaError_t Flagged(void* storage, std::size_t& bytes, T* data, const Flag* flags, int* selected,
                               int items, cudaStream_t stream) {
        using stand_in::items_at;
        return stand_in::two_phase(storage, bytes, items, stream,
                                   {items_at(data, items), items_at(flags, items), items_at(selected, 1)},
                                   [=] {
                                       *selected = 0;
                                       for (int i = 0; i < items; ++i) {
                                           if (flags[i] != 0) data[(*selected)++] = data[i];
                                       }
                                   });
    }
};

}  // namespace cub
