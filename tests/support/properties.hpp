// CTest fixes the seed of these properties.
#pragma once

#include <functional>
#include <random>

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "host/cpu/cpu_engine.hpp"

namespace spriss::test {

using Random = std::mt19937_64;

inline void for_all_seeds(const std::function<bool(Random&)>& holds) {
    EXPECT_TRUE(rc::check([&] {
        Random random(
            *rc::gen::noShrink(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>())));
        return holds(random);
    }));
}

// Uses a random vector target while it lives.
class AnyVectorTarget {
public:
    explicit AnyVectorTarget(Random& random) {
        // Taken before the choice is narrowed.
        static const std::vector<std::string> kTargets = vector_targets();
        use_vector_target(kTargets[random() % kTargets.size()]);
    }
    AnyVectorTarget(const AnyVectorTarget&) = delete;
    AnyVectorTarget& operator=(const AnyVectorTarget&) = delete;
    ~AnyVectorTarget() { use_vector_target(""); }
};

}  // namespace spriss::test
