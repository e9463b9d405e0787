#pragma once

#include <algorithm>

#include "cub/two_phase.hpp"

namespace cub {

struct DeviceMergeSort {
    // As in CUB, the storage holds a second copy of the keys.
    template <class Key, class Compare>
    // NOLINTNEXTLINE(*-naming): the name is CUB's
    static cudaError_t SortKeys(void* storage, std::size_t& bytes, Key* keys, int items, Compare compare,
                                cudaStream_t stream) {
        const auto sort = [=] {
            std::sort(keys, keys + items, compare);
            if (stand_in::spoils(stand_in::Spoil::sort, items)) std::swap(keys[0], keys[items - 1]);
        };
        return stand_in::two_phase(storage, bytes, items, stream, {stand_in::items_at(keys, items)}, sort,
                                   sizeof(Key));
    }
};

}  // namespace cub
