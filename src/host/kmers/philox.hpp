#pragma once

#include <array>

#include <Random123/philox.h>

#include "shared/estimator.hpp"

namespace spriss {

struct HostPhilox {
    static detail::PhiloxBlock generate(detail::PhiloxBlock counter, std::uint64_t key) {
        const auto low = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
        const auto high = [](std::uint64_t value) { return static_cast<std::uint32_t>(value >> 32); };
        const philox4x32_ctr_t out =
            philox4x32_R(10, {{low(counter.low), high(counter.low), low(counter.high), high(counter.high)}},
                         {{low(key), high(key)}});
        return {std::uint64_t{out[1]} << 32 | out[0], std::uint64_t{out[3]} << 32 | out[2]};
    }
};

// Many blocks at once, in vectors.
struct PhiloxBatch {
    static constexpr std::size_t kSize = 128;

    // Replaces the first `count` counters by their blocks, and may change the others.
    void generate(std::size_t count, std::uint64_t key);

    // The low halves of the blocks, and the high ones.
    std::array<std::array<std::uint64_t, kSize>, 2> halves{};
};

}  // namespace spriss
