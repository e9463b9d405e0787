#pragma once

#include <algorithm>
#include <array>

#include "cub/two_phase.hpp"

// NOLINTBEGIN(readability-identifier-naming): the names are CUB's
namespace cub {

template <class T>
struct DoubleBuffer {
    DoubleBuffer(T* current, T* alternate) : buffers{current, alternate} {}
    T* Current() { return buffers[0]; }

    std::array<T*, 2> buffers;
};

struct DeviceRadixSort {
    // As in CUB, the result is in either buffer, by the number of digits, and the other is spoiled.
    template <class Key>
    static cudaError_t SortKeys(void* storage, std::size_t& bytes, DoubleBuffer<Key>& keys, int items,
                                int begin_bit, int end_bit, cudaStream_t stream) {
        constexpr int kKeyBits = 8 * sizeof(Key);
        if (begin_bit < 0 || begin_bit >= end_bit || end_bit > kKeyBits) return cudaErrorInvalidValue;
        Key* const input = keys.Current();
        if (storage != nullptr && (end_bit - begin_bit + 7) / 8 % 2 == 1)
            std::swap(keys.buffers[0], keys.buffers[1]);
        Key* const result = keys.buffers[0];
        Key* const other = keys.buffers[1];
        return stand_in::two_phase(
            storage, bytes, items, stream,
            {stand_in::items_at(result, items), stand_in::items_at(other, items)}, [=] {
                const auto digits = [&](Key key) {
                    return key << (kKeyBits - end_bit) >> (kKeyBits - end_bit + begin_bit);
                };
                std::sort(input, input + items, [&](Key a, Key b) { return digits(a) < digits(b); });
                if (stand_in::spoils(stand_in::Spoil::sort, items)) std::swap(input[0], input[items - 1]);
                if (result != input) std::copy_n(input, items, result);
                std::fill_n(other, items, ~Key{0});
            });
    }
};

}  // namespace cub
// NOLINTEND(readability-identifier-naming)
