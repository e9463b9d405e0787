#include "host/system/workspace.hpp"

#include <filesystem>

#include "host/system/machine.hpp"
#include "host/system/vector_target.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

std::string temporary_folder(const Resources& resources) {
    if (resources.tmp_dir.empty()) return default_tmp_dir();
    File::temporary(resources.tmp_dir);  // fail now, not when the first page spills
    return resources.tmp_dir;
}

}  // namespace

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

}  // namespace spriss
