// The host's Philox against cuRAND's own header, compiled for the host.
#include <random>

#include <cuda_runtime_api.h>
#include <gtest/gtest.h>

// NOLINTBEGIN(*-macro-usage, *-naming)
#define QUALIFIERS static inline
#define mulhilo32 curand_mulhilo32  // Random123 has a function of the same name
#include <curand_philox4x32_x.h>
#undef mulhilo32
// NOLINTEND(*-macro-usage, *-naming)

#include "host/kmers/philox.hpp"

namespace spriss::test {
namespace {

TEST(Philox, EqualsCurand) {
    std::mt19937 random(1);
    const auto next = [&] { return static_cast<unsigned>(random()); };
    const auto join = [](unsigned high, unsigned low) { return std::uint64_t{high} << 32 | low; };
    for (int trial = 0; trial < 100'000; ++trial) {
        const uint4 counter{next(), next(), next(), next()};
        const uint2 key{next(), next()};
        const uint4 theirs = curand_Philox4x32_10(counter, key);
        const detail::PhiloxBlock ours = HostPhilox::generate(
            {join(counter.y, counter.x), join(counter.w, counter.z)}, join(key.y, key.x));
        ASSERT_EQ(ours.low, join(theirs.y, theirs.x));
        ASSERT_EQ(ours.high, join(theirs.w, theirs.z));
    }
}

}  // namespace
}  // namespace spriss::test
