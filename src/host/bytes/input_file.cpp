#include "host/bytes/input_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "host/bytes/file_name.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {

Input::Input(const std::string& path)
    : path_(file_meant_by(path)), name_(path_ == "-" ? "standard input" : path_) {
    if (path_ == "-") return;
    if (path_.find("://") != std::string::npos && access(path_.c_str(), F_OK) != 0) {
        throw Error(name_ + ": spriss does not use the network. Download the file, or pipe it in and give -");
    }
    if (access(path_.c_str(), R_OK) != 0) throw_system_error(name_, "open");
    stamp_ = stamp();
    if (stamp_) size_ = static_cast<std::uint64_t>(stamp_->size);
}

std::optional<Input::Stamp> Input::stamp() const {
    struct stat status{};
    if ((held_.is_open() ? fstat(held_.descriptor(), &status) : stat(path_.c_str(), &status)) != 0)
        throw_system_error(name_, "open");
    if (S_ISDIR(status.st_mode)) throw Error(name_ + ": is a directory, where one file is needed");
    if (!S_ISREG(status.st_mode)) return std::nullopt;
    return Stamp{status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

File Input::open() const {
    check_unchanged();
    int descriptor = -1;
    if (copy_.is_open() || path_ == "-") {
        descriptor = fcntl(copy_.is_open() ? copy_.descriptor() : STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    } else if (peeked_.is_open()) {
        descriptor = fcntl(peeked_.descriptor(), F_DUPFD_CLOEXEC, 0);
    } else if (held_.is_open()) {
        // Reopening through /proc is tried first, because a duplicated descriptor would share its read-ahead
        // hints with the other readers.
        descriptor = ::open(held_.descriptor_path().c_str(), O_RDONLY | O_CLOEXEC);
        if (descriptor < 0) descriptor = fcntl(held_.descriptor(), F_DUPFD_CLOEXEC, 0);
    } else {
        // A named pipe is opened without blocking, because a blocking open could not be interrupted. A
        // regular file needs a blocking open, which waits for any lease that a Samba or NFS server holds.
        descriptor = ::open(path_.c_str(), O_RDONLY | O_CLOEXEC | (stamp_ ? 0 : O_NONBLOCK));
    }
    if (descriptor < 0) throw_system_error(name_, "open");
    // Only a hint: a pipe's usual 64 KB makes writer and reader take turns.
    if (!size_) fcntl(descriptor, F_SETPIPE_SZ, static_cast<int>(kMiB));
    return {descriptor, name_};
}

void Input::check_unchanged() const {
    if (stamp_ && stamp() != stamp_) {
        throw Error(name_ + ": the file changed while it was being read. Run again once it is complete");
    }
}

void Input::hold() {
    if (stamp_) held_ = open();
}

void Input::spool(const std::string& tmp_dir, const Interrupt& interrupt) {
    if (size_) return;
    InputReader reader(*this, interrupt);
    const std::unique_ptr<Stream> bytes = reader.stream();
    File copy = File::temporary(tmp_dir);
    std::vector<char> buffer(kMiB);
    while (const std::size_t got = bytes->read(buffer)) copy.write({buffer.data(), got});
    copy_ = std::move(copy);
    size_ = reader.position();
}

std::string_view Input::peek_pipe(std::size_t size, const Interrupt& interrupt) {
    peeked_ = open();
    InputReader reader(*this, interrupt);
    std::string head(size, '\0');
    while (reader.position() < size && reader.read(std::span(head).subspan(reader.position())) > 0) {
    }
    return head_ = head.substr(0, reader.position());
}

// With size and time, since a FUSE mount may give two files one inode.
std::optional<std::array<std::int64_t, 5>> Input::identity() const {
    struct stat status{};
    if ((path_ == "-" ? fstat(STDIN_FILENO, &status) : stat(path_.c_str(), &status)) != 0 ||
        S_ISCHR(status.st_mode))
        return std::nullopt;
    return {{static_cast<std::int64_t>(status.st_dev), static_cast<std::int64_t>(status.st_ino),
             status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec}};
}

void Input::warn(const std::string& flaw) const {
    const std::scoped_lock lock(flaws_->mutex);
    add_warnings(flaws_->warnings, {name_ + ": " + flaw});
}

Warnings Input::warnings() const {
    const std::scoped_lock lock(flaws_->mutex);
    return flaws_->warnings;
}

class InputReader::Source final : public ByteSource {
public:
    explicit Source(InputReader& reader) : reader_(reader) {}
    std::size_t read(std::span<char> into) override { return reader_.read(into); }
    void tolerate(const std::string& flaw) override { reader_.input().warn(flaw); }

private:
    InputReader& reader_;
};

InputReader::InputReader(const Input& input, Interrupt interrupt)
    : input_(input), file_(input.open()), size_(input.size()), interrupt_(std::move(interrupt)) {}

std::unique_ptr<Stream> InputReader::stream() { return stream_of(std::make_unique<Source>(*this)); }

void InputReader::read_at(std::uint64_t offset, std::span<char> into) const {
    if (file_.read_at(offset, into) != into.size())
        throw InputFault("the file changed while it was being read. Run again once it is complete");
}

void InputReader::will_jump() const { posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_RANDOM); }

void InputReader::will_read(std::uint64_t offset, std::uint64_t size) const {
    posix_fadvise(file_.descriptor(), static_cast<off_t>(offset), static_cast<off_t>(size),
                  POSIX_FADV_WILLNEED);
}

std::size_t InputReader::read(std::span<char> into) {
    constexpr int kPatienceMilliseconds = 100;
    while (true) {
        if (abandoned_) throw Cancelled();
        if (interrupt_) interrupt_();
        if (size_) {
            const std::size_t got = file_.read_at(position_, into);
            position_ += got;
            return got;
        }
        if (position_ < input_.head_.size()) {
            const std::size_t got = input_.head_.copy(into.data(), into.size(), position_);
            position_ += got;
            return got;
        }
        pollfd waiting{file_.descriptor(), POLLIN, 0};
        if (poll(&waiting, 1, kPatienceMilliseconds) <= 0) continue;
        const ssize_t got = ::read(file_.descriptor(), into.data(), into.size());
        if (got >= 0) {
            position_ += static_cast<std::uint64_t>(got);
            return static_cast<std::size_t>(got);
        }
        if (errno != EINTR && errno != EAGAIN) throw_system_error(file_.name(), "read");
    }
}

}  // namespace spriss
