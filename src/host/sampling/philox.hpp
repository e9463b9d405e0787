#pragma once

#include <Random123/philox.h>

#include "spriss/detail/estimator.hpp"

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

}  // namespace spriss
