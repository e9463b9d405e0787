// What this process may use of the machine.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace spriss {

struct CgroupLimits {
    std::optional<double> cpus;
    std::optional<std::uint64_t> memory;
};

// The tightest limits of this process's cgroups and their ancestors, version 1 or 2, as seen under `root`.
CgroupLimits cgroup_limits(const std::string& root = "");

// Empty where the kernel gives none.
std::string processor_name();

unsigned available_threads();
std::uint64_t available_memory();

}  // namespace spriss
