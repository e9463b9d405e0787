#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "cub/two_phase.hpp"

// NOLINTBEGIN(readability-identifier-naming): the names are CUB's
namespace cub {

template <class T>
struct DoubleBuffer {
    DoubleBuffer(T* current, T* alternate) : buffers{current, alternate} {}
    T* Current() { return buffers[0]; }

    std::array<T*, 2> buffers;
};

// As in CUB, the sort is stable, the result is in either buffer, by the number of digits, and the other
// buffer is spoiled.
struct DeviceRadixSort {
    using Keys = DoubleBuffer<std::uint64_t>;

    static cudaError_t SortKeys(void* storage, std::size_t& bytes, Keys& keys, int items, int begin_bit,
                                int end_bit, cudaStream_t stream) {
        return sort<char>(storage, bytes, keys, nullptr, items, begin_bit, end_bit, stream);
    }

    template <class Value>
    static cudaError_t SortPairs(void* storage, std::size_t& bytes, Keys& keys, DoubleBuffer<Value>& values,
                                 int items, int begin_bit, int end_bit, cudaStream_t stream) {
        return sort(storage, bytes, keys, &values, items, begin_bit, end_bit, stream);
    }

private:
    // Returns what moves the items, once their order is known.
    template <class T>
    static auto mover(DoubleBuffer<T>& both, bool swaps, int items, std::vector<stand_in::Range>& ranges) {
        T* const input = both.Current();
        if (swaps) std::swap(both.buffers[0], both.buffers[1]);
        for (const T* buffer : both.buffers) ranges.push_back(stand_in::items_at(buffer, items));
        return [input, buffers = both.buffers](const std::vector<std::uint32_t>& order) {
            const std::vector<T> before(input, input + order.size());
            std::ranges::transform(order, buffers[0], [&](std::uint32_t index) { return before[index]; });
            std::fill_n(buffers[1], order.size(), T{0x5a});
        };
    }

    template <class Value>
    static cudaError_t sort(void* storage, std::size_t& bytes, Keys& keys, DoubleBuffer<Value>* values,
                            int items, int begin_bit, int end_bit, cudaStream_t stream) {
        using stand_in::Spoil, stand_in::spoils;
        if (begin_bit < 0 || begin_bit >= end_bit || end_bit > 64) return cudaErrorInvalidValue;
        const bool swaps = storage != nullptr && (end_bit - begin_bit + 7) / 8 % 2 == 1;
        const std::uint64_t* input = keys.Current();
        std::vector<stand_in::Range> ranges;
        const auto move_keys = mover(keys, swaps, items, ranges);
        std::function<void(const std::vector<std::uint32_t>&)> move_values;
        if (values != nullptr) move_values = mover(*values, swaps, items, ranges);
        return stand_in::two_phase(storage, bytes, items, stream, ranges, [=] {
            std::vector<std::pair<std::uint64_t, std::uint32_t>> digits;
            digits.reserve(static_cast<std::size_t>(items));
            for (int i = 0; i < items; ++i)
                digits.emplace_back(input[i] << (64 - end_bit) >> (64 - end_bit + begin_bit), i);
            std::sort(digits.begin(), digits.end());
            std::vector<std::uint32_t> order(digits.size());
            std::ranges::transform(digits, order.begin(), [](const auto& one) { return one.second; });
            if (spoils(move_values ? Spoil::sorted_pairs : Spoil::sorted_keys, items))
                std::swap(order.front(), order.back());
            if (!move_values && items > 1 && spoils(Spoil::lost_key, items)) order[0] = order[1];
            move_keys(order);
            if (move_values) move_values(order);
        });
    }
};

}  // namespace cub
// NOLINTEND(readability-identifier-naming)
