#pragma once

#include <array>
#include <cstddef>

namespace spriss {

// Calls `put(i, claim(i))` for each i below `size`, but makes several claims before it puts any.
//
// A claim moves a cursor on, and the put then stores where that cursor pointed. If they take turns, a
// processor holds each load of a cursor back until it knows the address of the store before it, in case the
// two are the same. On AMD's Zen 3, a scatter to eight streams was three times as slow that way.
template <class Claim, class Put>
[[gnu::always_inline]] inline void scatter(std::size_t size, Claim claim, Put put) {
    constexpr std::size_t kAtOnce = 8;
    std::size_t done = 0;
    for (; done + kAtOnce <= size; done += kAtOnce) {
        std::array<decltype(claim(done)), kAtOnce> places{};
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kAtOnce; ++i) places[i] = claim(done + i);
#pragma GCC unroll 8
        for (std::size_t i = 0; i < kAtOnce; ++i) put(done + i, places[i]);
    }
    for (; done < size; ++done) put(done, claim(done));
}

}  // namespace spriss
