#pragma once

#include <string>
#include <string_view>

#include "spriss/options.hpp"

namespace spriss {

[[nodiscard]] std::string_view version();

struct Diagnosis {
    std::string report;   ///< text for a person or a bug report
    bool healthy = true;  ///< no engine that could start gave a wrong answer
};

/// Describes the build and the machine, and tests each engine that can run.
[[nodiscard]] Diagnosis doctor(const Resources& resources = {});

}  // namespace spriss
