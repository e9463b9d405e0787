#pragma once

#include <algorithm>

#include "cub/two_phase.hpp"

namespace cub {

struct DeviceReduce {
    // The keys may be made from the same array as the values.
    template <class Keys, class Key, class Values, class Sum, class Size, class Add>
    // NOLINTNEXTLINE(*-naming): the name is CUB's
    static cudaError_t ReduceByKey(void* storage, std::size_t& bytes, Keys keys, Key* unique, Values values,
                                   Sum* sums, Size* runs, Add add, int items, cudaStream_t stream) {
        using stand_in::items_at, stand_in::Spoil, stand_in::spoils;
        // NOLINTNEXTLINE(misc-const-correctness): only for some keys
        std::vector ranges{items_at(unique, items), items_at(values.base, items), items_at(sums, items),
                           items_at(runs, 1)};
        if constexpr (std::is_pointer_v<Keys>) ranges.push_back(items_at(keys, items));
        return stand_in::two_phase(storage, bytes, items, stream, ranges, [=] {
            *runs = 0;
            for (int i = 0; i < items; ++i) {
                if (i == 0 || keys[i] != keys[i - 1]) {
                    unique[*runs] = keys[i];
                    sums[(*runs)++] = 0;
                }
                sums[*runs - 1] = add(sums[*runs - 1], values[i]);
            }
            if (spoils(Spoil::moved_count, items)) --*std::max_element(sums, sums + *runs);
            if (spoils(Spoil::moved_count, items) || spoils(Spoil::added_count, items)) ++sums[0];
        });
    }
};

}  // namespace cub
