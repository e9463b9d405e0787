#pragma once

#include <utility>

#include "cub/two_phase.hpp"

namespace cub {

// NOLINTBEGIN(readability-identifier-naming): the names are CUB's
struct DeviceSelect {
    template <class T, class Flag, class Size>
    static cudaError_t Flagged(void* storage, std::size_t& bytes, const T* from, const Flag* flags, T* to,
                               Size* selected, int items, cudaStream_t stream) {
        using stand_in::items_at, stand_in::Spoil, stand_in::spoils;
        return stand_in::two_phase(
            storage, bytes, items, stream,
            {items_at(from, items), items_at(flags, items), items_at(to, items), items_at(selected, 1)}, [=] {
                Size size = 0;
                for (int i = 0; i < items; ++i) {
                    if (flags[i] != 0) to[size++] = from[i];
                }
                if (size > 1 && spoils(Spoil::selected_item, items)) to[size - 1] = to[size - 1] | T{1} << 62;
                if (size > 1 && spoils(Spoil::selected_order, items)) std::swap(to[0], to[1]);
                if (size > 1 && spoils(Spoil::selected_size, items)) --size;
                *selected = size;
            });
    }

    // In place: its ranges overlap, so it is refused.
    template <class T, class Flag, class Size>
    static cudaError_t Flagged(void* storage, std::size_t& bytes, T* data, const Flag* flags, Size* selected,
                               int items, cudaStream_t stream) {
        return Flagged(storage, bytes, data, flags, data, selected, items, stream);
    }
};
// NOLINTEND(readability-identifier-naming)

}  // namespace cub
