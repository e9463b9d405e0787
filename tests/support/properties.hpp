// Properties, each checked on the inputs that a range of seeds gives.
#pragma once

#include <cstdlib>
#include <functional>
#include <random>
#include <string>

#include <gtest/gtest.h>

#include "host/system/vector_target.hpp"

namespace spriss::test {

using Random = std::mt19937_64;

inline std::uint64_t number_from_environment(const char* name, std::uint64_t otherwise) {
    const char* text = secure_getenv(name);
    return text == nullptr ? otherwise : std::stoull(text);
}

// SPRISS_FIRST_SEED and SPRISS_SEEDS choose the seeds, so that a failure can be run again by itself.
inline void for_all_seeds(const std::function<bool(Random&)>& holds) {
    const std::uint64_t first = number_from_environment("SPRISS_FIRST_SEED", 1);
    const std::uint64_t end = first + number_from_environment("SPRISS_SEEDS", 100);
    for (std::uint64_t seed = first; seed != end; ++seed) {
        SCOPED_TRACE("SPRISS_FIRST_SEED=" + std::to_string(seed));
        Random random(seed);
        ASSERT_TRUE(holds(random));
    }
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
