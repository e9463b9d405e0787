#pragma once

#include <algorithm>

#include "cub/two_phase.hpp"

namespace cub {

struct DeviceRunLengthEncode {
    template <class Key, class Length>
    // NOLINTNEXTLINE(*-naming): the name is CUB's
    static cudaError_t Encode(void* storage, std::size_t& bytes, const Key* keys, Key* unique,
                              Length* lengths, Length* runs, int items, cudaStream_t stream) {
        using stand_in::items_at;
        return stand_in::two_phase(
            storage, bytes, items, stream,
            {items_at(keys, items), items_at(unique, items), items_at(lengths, items), items_at(runs, 1)},
            [=] {
                *runs = 0;
                for (int i = 0; i < items; ++i) {
                    if (i == 0 || keys[i] != keys[i - 1]) {
                        unique[*runs] = keys[i];
                        lengths[(*runs)++] = 0;
                    }
                    ++lengths[*runs - 1];
                }
                if (!stand_in::spoils(stand_in::Spoil::moved_count, items)) return;
                --*std::max_element(lengths, lengths + *runs);
                ++lengths[0];
            });
    }
};

}  // namespace cub
