#pragma once

#include <utility>

#include "cub/two_phase.hpp"

namespace cub {

struct DeviceSelect {
    template <class From, class Flags, class T, class Size>
    // NOLINTNEXTLINE(*-naming): the name is CUB's
    static cudaError_t Flagged(void* storage, std::size_t& bytes, From from, Flags flags, T* to,
                               Size* selected, int items, cudaStream_t stream) {
        using stand_in::items_at, stand_in::Spoil, stand_in::spoils;
        return stand_in::two_phase(storage, bytes, items, stream,
                                   {items_at(flags.base, items), items_at(to, items), items_at(selected, 1)},
                                   [=] {
                                       Size size = 0;
                                       for (int i = 0; i < items; ++i) {
                                           if (flags[i]) to[size++] = from[i];
                                       }
                                       if (size > 1 && spoils(Spoil::selected_order, items))
                                           std::swap(to[0], to[1]);
                                       if (size > 1 && spoils(Spoil::selected_size, items)) --size;
                                       *selected = size;
                                   });
    }
};

}  // namespace cub
