#pragma once

#include <cstring>

#include "stand_in.hpp"

namespace stand_in {

// CUB's convention: with no storage, say how much is needed and do nothing. The storage is then overwritten.
inline cudaError_t two_phase(void* storage, std::size_t& bytes, int items, cudaStream_t stream,
                             std::vector<Range> ranges, std::function<void()> work) {
    if (items < 0) return cudaErrorInvalidValue;
    const std::size_t needed = 256 + static_cast<std::size_t>(items) / 2;
    if (storage == nullptr) {
        bytes = needed;
        return query();
    }
    if (bytes < needed) return cudaErrorInvalidValue;
    ranges.insert(ranges.begin(), 1, {storage, needed});  // GCC 16 wrongly warns of a push_back here
    return enqueue(stream, ranges, [=, work = std::move(work)] {
        std::memset(storage, 0xc3, needed);
        work();
    });
}

template <class T>
Range items_at(const T* start, int count) {
    return {start, static_cast<std::size_t>(count) * sizeof(T)};
}

}  // namespace stand_in
