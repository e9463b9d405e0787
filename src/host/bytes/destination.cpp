#include "host/bytes/destination.hpp"

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <optional>
#include <random>
#include <vector>

#include <fmt/format.h>

#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

namespace fs = std::filesystem;

// The descriptor that a name such as /dev/stdout stands for. It must be used as it is, because opening the
// name again would truncate or replace a file that the shell has redirected to.
std::optional<int> inherited_descriptor(std::string_view path) {
    if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
    if (path == "/dev/stderr") return STDERR_FILENO;
    for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
        if (!path.starts_with(folder)) continue;
        int descriptor = 0;
        const auto [end, error] = std::from_chars(path.begin() + folder.size(), path.end(), descriptor);
        if (error == std::errc() && end == path.end()) return descriptor;
    }
    return std::nullopt;
}

// NFS reports a failed write only when a descriptor is closed.
void check_written(const File& file) {
    if (close(dup(file.descriptor())) != 0) throw_system_error(file.name(), "write");
}

}  // namespace

fs::path follow_links(fs::path path) {
    std::error_code error;
    for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
        path = path.parent_path() / fs::read_symlink(path, error);
    return path;
}

Destination::Destination(const std::string& path) : name_(path == "-" ? "standard output" : path) {
    struct stat status{};
    const bool exists = stat(path.c_str(), &status) == 0;
    if (const std::optional<int> descriptor = inherited_descriptor(path)) {
        file_ = File(fcntl(*descriptor, F_DUPFD_CLOEXEC, 0), name_);
    } else if (exists && !S_ISREG(status.st_mode)) {
        file_ = File(open(path.c_str(), O_WRONLY | O_CLOEXEC), name_);
    } else if (exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT && !path.empty()) {
        target_ = follow_links(path);
        open_beside();
        if (exists) can_replace_ = file_.is_open() && copy_permissions(status);
        // The file may be ours to write, though its folder is not.
        if (exists && !file_.is_open()) file_ = File::temporary(default_tmp_dir());
    }
    if (!file_.is_open()) throw_system_error(name_, "write");
}

Destination::~Destination() {
    if (is_named_) unlink(hidden_.c_str());
}

// Where the file system allows, the file has no name until it is committed, so even SIGKILL leaves nothing.
void Destination::open_beside() {
    const fs::path folder = target_.has_parent_path() ? target_.parent_path() : ".";
    hidden_ = folder / fmt::format(".spriss-{}-{:x}", getpid(), std::random_device()());
    file_ = File(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666), name_);
    if (file_.is_open() && access(file_.descriptor_path().c_str(), F_OK) == 0) return;
    file_ = File(open(hidden_.c_str(), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666), name_);
    is_named_ = file_.is_open();
}

// False if the group cannot be kept. Only root can keep another user as the owner.
bool Destination::copy_permissions(const struct stat& status) const {
    constexpr const char* kAccessList = "system.posix_acl_access";
    const int descriptor = file_.descriptor();
    std::vector<char> list(64 * kKiB);
    fchmod(descriptor, status.st_mode & 0777);
    if (const ssize_t size = getxattr(target_.c_str(), kAccessList, list.data(), list.size()); size > 0)
        fsetxattr(descriptor, kAccessList, list.data(), static_cast<std::size_t>(size), 0);
    if (fchown(descriptor, status.st_uid, status.st_gid) == 0 ||
        fchown(descriptor, static_cast<uid_t>(-1), status.st_gid) == 0)
        return true;
    struct stat own{};
    return fstat(descriptor, &own) == 0 && own.st_gid == status.st_gid;
}

// Renames the finished file over the target. Returns false if the target cannot be replaced: it is a mount
// point, as `docker -v` makes, or it is another user's file in a sticky folder.
bool Destination::replace() {
    if (!is_named_ &&
        linkat(AT_FDCWD, file_.descriptor_path().c_str(), AT_FDCWD, hidden_.c_str(), AT_SYMLINK_FOLLOW) != 0)
        throw_system_error(name_, "write");
    is_named_ = rename(hidden_.c_str(), target_.c_str()) != 0;
    if (is_named_ && errno != EBUSY && errno != EPERM && errno != EACCES && errno != EXDEV)
        throw_system_error(name_, "write");
    return !is_named_;
}

// Copies the finished file into the existing target. Disk space is reserved first, so that a full disk is
// noticed before the old content is damaged.
void Destination::overwrite() const {
    const File target(open(target_.c_str(), O_WRONLY | O_CLOEXEC), name_);
    const off_t size = lseek(file_.descriptor(), 0, SEEK_END);
    if (!target.is_open() || size < 0) throw_system_error(name_, "write");
    if (fallocate(target.descriptor(), FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
        (errno == ENOSPC || errno == EDQUOT))
        throw_system_error(name_, "write");
    std::vector<char> buffer(kMiB);
    for (std::uint64_t done = 0; done < static_cast<std::uint64_t>(size);) {
        const std::size_t got = file_.read_at(done, buffer);
        if (got == 0) throw Error(name_ + ": its temporary copy has shrunk");
        target.write({buffer.data(), got});
        done += got;
    }
    if (ftruncate(target.descriptor(), size) != 0) throw_system_error(name_, "write");
    check_written(target);
}

void Destination::finish() const { check_written(file_); }

void Destination::commit() {
    if (!target_.empty() && !(can_replace_ && replace())) overwrite();
    if (std::exchange(is_named_, false)) unlink(hidden_.c_str());
    target_.clear();
    file_ = File();
}

void Destination::commit_with(Destination& other) {
    const fs::path target = other.target_;
    if (target.empty()) {
        other.commit();
        return commit();
    }
    std::error_code failure;
    const fs::path earlier = other.hidden_.string() + ".earlier";
    fs::create_hard_link(target, earlier, failure);
    // Some file systems have no hard links. There the old file is saved by renaming it.
    const bool is_aside = failure && other.can_replace_ && rename(target.c_str(), earlier.c_str()) == 0;
    try {
        other.commit();
        commit();
    } catch (const Error&) {
        if ((is_aside || other.target_.empty()) && rename(earlier.c_str(), target.c_str()) != 0)
            fs::remove(target, failure);
        fs::remove(earlier, failure);
        throw;
    }
    fs::remove(earlier, failure);
}

}  // namespace spriss
