#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "spriss/options.hpp"

namespace spriss {

/// Returns the version of the library, as MAJOR.MINOR.PATCH.
[[nodiscard]] std::string_view version();

/// What `doctor` or `benchmark_engines` found.
struct Diagnosis {
    std::string report;  ///< The findings as text, for a person or a bug report.
    /// Whether every test passed and no GPU or driver is too old. A machine with no GPU can be healthy.
    bool healthy = true;
    std::string json;  ///< The same findings as JSON.
};

/// Checks the installation within `resources`. It tests decompression, and counting on the CPU and on each
/// usable GPU, and returns the outcome with a description of the build and the machine. A test that fails
/// does not throw: it makes `Diagnosis::healthy` false.
[[nodiscard]] Diagnosis doctor(const Resources& resources = {});

/// Does what `doctor` does, then times counting on the CPU and on a GPU, if one is usable, and checks that
/// their results agree. Returns the diagnosis with the timings added.
///
/// `reads` is the number of synthetic reads to count. 0 means 20 million, or fewer if memory is short. Throws
/// `UsageError` if that many reads do not fit in the memory limit.
[[nodiscard]] Diagnosis benchmark_engines(std::uint64_t reads = 0, const Resources& resources = {});

}  // namespace spriss
