#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "spriss/options.hpp"

namespace spriss {

[[nodiscard]] std::string_view version();

struct Diagnosis {
    std::string report;   ///< text for a person or a bug report
    bool healthy = true;  ///< every test passed, and no GPU or driver is too old
    std::string json;     ///< the report, for a program
};

/// Describes the build and the machine, and tests decompression and each engine that can run.
[[nodiscard]] Diagnosis doctor(const Resources& resources = {});

/// As `doctor`, then times the CPU engine and a GPU on made-up reads, and compares their results. With 0
/// `reads`, it takes 20 million, or fewer if memory is short.
[[nodiscard]] Diagnosis benchmark_engines(std::uint64_t reads = 0, const Resources& resources = {});

}  // namespace spriss
