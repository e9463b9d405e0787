#include "host/system/budget.hpp"

#include <fmt/format.h>

#include "host/system/machine.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr unsigned kMaxThreads = 1024;

Budget shared_out(Budget budget, std::uint64_t limit) {
    budget.limit = limit;
    budget.fits_cuda =
        budget.wants_cuda && limit >= std::max(kGiB, budget.held + Budget::kCudaContext + Budget::kLeast);
    const std::uint64_t usable =
        limit - budget.held - Budget::kProgram - (budget.fits_cuda ? Budget::kCudaContext : 0);
    budget.threads = static_cast<unsigned>(
        std::clamp<std::uint64_t>(usable / (3 * Budget::kPerThread), 1, budget.wanted_threads));

    const std::uint64_t shared = usable - budget.threads * Budget::kPerThread;
    budget.scratch = std::min<std::uint64_t>(shared / 3 / budget.threads, 2 * kGiB);
    budget.tables = shared / 4;
    // A tenth stays free for page lists and what malloc keeps.
    budget.pages = shared - shared / 10 - budget.tables - budget.all_scratch();
    if (budget.large_tables) {
        budget.tables += budget.pages / 4 * 3;
        budget.pages /= 4;
    }
    return budget;
}

std::string needs(std::string_view purpose, std::uint64_t needed, std::uint64_t limit) {
    return fmt::format("{} needs --memory {} or more, and the limit is {}", purpose, format_size(needed),
                       format_size(limit));
}

}  // namespace

Demands& Demands::hold(std::uint64_t bytes, std::string purpose) {
    held += bytes;
    if (bytes > most_held) most_held_for = std::move(purpose);
    most_held = std::max(most_held, bytes);
    return *this;
}

// The caller, the inputs and the summary each have copies of a path. Measured: 600 bytes a file, and under
// five for each byte of its path.
Demands& Demands::hold_files(std::span<const std::string> paths) {
    std::uint64_t bytes = 0;
    for (const std::string& path : paths) bytes += 640 + 6 * path.size();
    return hold(bytes, "keeping track of so many files");
}

Budget Budget::of(const Resources& resources, const Demands& demands) {
    const std::uint64_t limit =
        resources.memory != 0 ? resources.memory : std::max(kLeast, available_memory() / 4 * 3);
    if (limit < kLeast) {
        throw UsageError(fmt::format("--memory {} is too little: at least {} is needed", format_size(limit),
                                     format_size(kLeast)));
    }
    if (resources.threads > kMaxThreads) {
        throw UsageError(
            fmt::format("--threads {} is out of range: 1 to {}", resources.threads, kMaxThreads));
    }
    const std::uint64_t held = demands.held - std::min(demands.held, kFreeToHold);
    if (limit < kLeast + held)
        throw Error(needs(demands.most_held_for, divide_up(kLeast + held, kMiB) * kMiB, limit));
    return shared_out({.wanted_threads = resources.threads != 0 ? resources.threads : available_threads(),
                       .wants_cuda = resources.device != "cpu",
                       .large_tables = demands.large_tables,
                       .held = held},
                      limit);
}

// A share can shrink as the limit grows, when another thread or the CUDA driver starts to fit and takes its
// part. Bisection would not work, so the search raises the limit in steps of 2%.
std::string Budget::refusal(std::string_view purpose, const Test& is_enough) const {
    constexpr std::uint64_t kBeyondAnyMachine = std::uint64_t{1} << 50;
    const auto passes = [&](std::uint64_t megabytes) {
        return is_enough(shared_out(*this, megabytes * kMiB));
    };
    for (std::uint64_t megabytes = limit / kMiB + 1; megabytes * kMiB < kBeyondAnyMachine;
         megabytes += divide_up(megabytes, 50)) {
        if (passes(megabytes)) return needs(purpose, megabytes * kMiB, limit);
    }
    return fmt::format("{} needs more memory than {} threads can be given. Raise --threads", purpose,
                       wanted_threads);
}

void Budget::require_tables(std::uint64_t bytes, std::string_view purpose) const {
    const Test holds = [&](const Budget& budget) { return bytes <= budget.tables; };
    if (!holds(*this)) throw Error(refusal(purpose, holds));
}

}  // namespace spriss
