#include "host/system/workspace.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "host/system/machine.hpp"
#include "host/system/vector_target.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr unsigned kMaxThreads = 1024;

std::string temporary_folder(const Resources& resources) {
    if (resources.tmp_dir.empty()) return default_tmp_dir();
    File::temporary(resources.tmp_dir);  // fail now, not when the first page spills
    return resources.tmp_dir;
}

}  // namespace

Budget Budget::of(const Resources& resources) {
    Budget budget;
    budget.limit = resources.memory != 0 ? resources.memory : std::max(kLeast, available_memory() / 4 * 3);
    if (budget.limit < kLeast) {
        throw UsageError(fmt::format("--memory {} is too little: at least {} is needed",
                                     format_size(budget.limit), format_size(kLeast)));
    }
    if (resources.threads > kMaxThreads) {
        throw UsageError(
            fmt::format("--threads {} is out of range: 1 to {}", resources.threads, kMaxThreads));
    }
    budget.fits_cuda = resources.device != "cpu" && budget.limit >= kGiB;
    const std::uint64_t usable = budget.limit - kProgram - (budget.fits_cuda ? kCudaContext : 0);
    const unsigned wanted = resources.threads != 0 ? resources.threads : available_threads();
    budget.threads = static_cast<unsigned>(std::clamp<std::uint64_t>(usable / (3 * kPerThread), 1, wanted));

    const std::uint64_t shared = usable - budget.threads * kPerThread;
    budget.scratch = std::min<std::uint64_t>(shared / 3 / budget.threads, 2 * kGiB);
    budget.tables = shared / 4;
    // A tenth stays free for page lists and what malloc keeps.
    budget.pages = shared - shared / 10 - budget.tables - budget.scratch * budget.threads;
    return budget;
}

Workspace::Workspace(const Resources& resources, const Budget& shares)
    : budget(shares),
      tmp_dir(temporary_folder(resources)),
      workers(budget.threads),
      pages(budget.pages, tmp_dir),
      cancel_(resources.cancel),
      progress_(resources.progress) {
    choose_vector_target();
}

void Workspace::check_cancelled() const {
    if (cancel_ && *cancel_) throw Cancelled();
}

void Workspace::report(std::string_view stage, std::uint64_t done, std::uint64_t total) {
    check_cancelled();
    if (!progress_) return;
    if (const std::unique_lock lock(progress_mutex_, std::try_to_lock); lock) progress_({stage, done, total});
}

std::uint64_t Workspace::spare_disk() const {
    std::error_code error;
    const std::filesystem::space_info space = std::filesystem::space(tmp_dir, error);
    return error ? 0 : space.available / 2;
}

void Workspace::require_tables(std::uint64_t bytes, std::string_view purpose) const {
    if (bytes <= budget.tables) return;
    // Tables get a quarter of what the threads leave, and threads take at most a third.
    std::uint64_t needed = Budget::kProgram + 6 * bytes + 3 * Budget::kPerThread;
    if (needed >= kGiB) needed += Budget::kCudaContext;
    throw Error(fmt::format("{} needs --memory {} or more, and the limit is {}", purpose, format_size(needed),
                            format_size(budget.limit)));
}

}  // namespace spriss
