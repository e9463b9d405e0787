#include "host/system/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <thread>

namespace spriss {
namespace {

template <class T>
void tighten(std::optional<T>& limit, T value) {
    limit = std::min(limit.value_or(value), value);
}

// A cgroup writes "unlimited" as "max" or -1. Neither parses as a positive number, so both are ignored.
void read_folder(const std::string& folder, CgroupLimits& limits) {
    for (const char* name : {"/memory.max", "/memory.high", "/memory.limit_in_bytes"}) {
        std::int64_t bytes = 0;
        if (std::ifstream(folder + name) >> bytes && bytes > 0) {
            tighten(limits.memory, static_cast<std::uint64_t>(bytes));
        }
    }
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
        std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
        std::ifstream(folder + "/cpu.cfs_period_us") >> period;
    }
    if (quota > 0 && period > 0) tighten(limits.cpus, quota / period);
}

// 0 if it is not set.
std::uint64_t number_in(const char* variable) {
    const char* text = secure_getenv(variable);
    std::uint32_t number = 0;
    if (text != nullptr) std::from_chars(text, text + std::strlen(text), number);
    return number;
}

// The job's memory limit from Slurm's variables. Some clusters enforce it by polling, so no cgroup shows it.
// Slurm gives megabytes, and 0 for the whole node.
std::optional<std::uint64_t> slurm_memory() {
    std::uint64_t cpus = number_in("SLURM_CPUS_PER_TASK");
    if (cpus == 0) cpus = std::max<std::uint64_t>(1, number_in("SLURM_CPUS_ON_NODE"));
    std::optional<std::uint64_t> bytes;
    for (const std::uint64_t megabytes :
         {number_in("SLURM_MEM_PER_NODE"), number_in("SLURM_MEM_PER_CPU") * cpus}) {
        if (megabytes > 0 && megabytes >> 40 == 0) tighten(bytes, megabytes << 20);
    }
    return bytes;
}

}  // namespace

CgroupLimits cgroup_limits(const std::string& root) {
    CgroupLimits limits;
    std::ifstream groups(root + "/proc/self/cgroup");
    std::string hierarchy;
    std::string controllers;
    std::string path;
    while (std::getline(groups, hierarchy, ':') && std::getline(groups, controllers, ':') &&
           std::getline(groups, path)) {
        const std::string mount = std::string(root).append("/sys/fs/cgroup/").append(controllers);
        while (true) {
            read_folder(mount + path, limits);
            const std::size_t slash = path.rfind('/');
            if (slash == std::string::npos) break;
            path.resize(slash);
        }
    }
    return limits;
}

std::string processor_name() {
    std::ifstream file("/proc/cpuinfo");
    for (std::string line; std::getline(file, line);) {
        const std::size_t colon = line.find(": ");
        if (line.starts_with("model name") && colon != std::string::npos) return line.substr(colon + 2);
    }
    return "";
}

unsigned available_threads() {
    cpu_set_t mask;
    const double cpus = sched_getaffinity(0, sizeof mask, &mask) == 0
                            ? static_cast<double>(CPU_COUNT(&mask))
                            : static_cast<double>(std::thread::hardware_concurrency());
    return static_cast<unsigned>(
        std::max(1.0, std::ceil(std::min(cpus, cgroup_limits().cpus.value_or(cpus)))));
}

std::uint64_t available_memory() {
    std::optional<std::uint64_t> bytes = cgroup_limits().memory;
    if (const std::optional<std::uint64_t> granted = slurm_memory()) tighten(bytes, *granted);
    // Grid Engine, `ulimit -v` and `ulimit -d` cap address space. Only half of it is counted, because thread
    // stacks and malloc reserve much that they never use.
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0)
            tighten<std::uint64_t>(bytes, limit.rlim_cur / 2);
    }
    const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    return std::min(physical, bytes.value_or(physical));
}

}  // namespace spriss
