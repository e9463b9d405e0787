#include "host/system/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {

void throw_system_error(std::string_view name, std::string_view action) {
    throw Error(fmt::format("{}: cannot {}: {}", name, action, std::generic_category().message(errno)));
}

std::string default_tmp_dir() {
    const char* folder = secure_getenv("TMPDIR");
    return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

File::~File() {
    if (is_open()) close(descriptor_);
}

File File::temporary(const std::string& folder) {
    const std::string name = fmt::format("temporary file in {} (see --tmp-dir)", folder);
    File file(open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600), name);
    if (file.is_open()) return file;
    // NFS and Lustre have no O_TMPFILE.
    std::string path = folder + "/spriss-XXXXXX";
    file = File(mkostemp(path.data(), O_CLOEXEC), name);
    if (!file.is_open()) throw_system_error(name, "create");
    unlink(path.c_str());
    return file;
}

// glibc before 2.27 has no function for this call.
File File::in_memory(const std::string& name) {
    constexpr unsigned kCloseOnExec = 1;
    File file(static_cast<int>(syscall(SYS_memfd_create, "spriss", kCloseOnExec)), name);
    if (!file.is_open()) throw_system_error(name, "create");
    return file;
}

std::size_t File::read_at(std::uint64_t offset, std::span<char> into) const {
    std::size_t done = 0;
    while (done < into.size()) {
        const ssize_t got =
            pread(descriptor_, &into[done], into.size() - done, static_cast<off_t>(offset + done));
        if (got == 0) break;
        if (got > 0) {
            done += static_cast<std::size_t>(got);
        } else if (errno != EINTR) {
            throw_system_error(name_, "read");
        }
    }
    return done;
}

void File::write_at(std::uint64_t offset, std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t put = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (put >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(put));
            offset += static_cast<std::uint64_t>(put);
        } else if (errno != EINTR) {
            throw_system_error(name_, "write");
        }
    }
}

void File::write(std::string_view bytes) const {
    while (!bytes.empty()) {
        const ssize_t put = ::write(descriptor_, bytes.data(), bytes.size());
        if (put >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(put));
        } else if (errno == EAGAIN) {  // the parent left stdout non-blocking
            pollfd waiting{descriptor_, POLLOUT, 0};
            poll(&waiting, 1, -1);
        } else if (errno == EPIPE) {
            throw OutputClosed(name_ + ": the reader closed the pipe");
        } else if (errno != EINTR) {
            throw_system_error(name_, "write");
        }
    }
}

}  // namespace spriss
