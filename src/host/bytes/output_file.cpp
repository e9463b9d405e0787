#include "host/bytes/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <filesystem>
#include <optional>
#include <random>
#include <vector>

#include <fmt/core.h>
#include <isa-l/igzip_lib.h>

#include "host/system/file.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBufferBytes = kMiB;

// Opening such a name again would truncate or replace a file that the shell has redirected to.
std::optional<int> inherited_descriptor(std::string_view path) {
    if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
    if (path == "/dev/stderr") return STDERR_FILENO;
    for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
        int descriptor = 0;
        if (path.starts_with(folder) &&
            std::from_chars(path.begin() + folder.size(), path.end(), descriptor).ec == std::errc()) {
            return descriptor;
        }
    }
    return std::nullopt;
}

// Also follows a link whose target does not exist yet.
fs::path follow_links(fs::path path) {
    std::error_code error;
    for (int hops = 0; hops < 40 && fs::is_symlink(path, error); ++hops)
        path = path.parent_path() / fs::read_symlink(path, error);
    return path;
}

// Its buffers serve again for later members.
struct Member {
    void compress();

    std::string text;
    std::string bytes;
    std::vector<std::uint8_t> tables = std::vector<std::uint8_t>(ISAL_DEF_LVL2_DEFAULT);
};

void Member::compress() {
    bytes.resize(text.size() + text.size() / 8 + kKiB);
    std::ranges::fill(tables, 0);
    const auto stream = std::make_unique<isal_zstream>();
    isal_deflate_stateless_init(stream.get());
    stream->level = 2;
    stream->level_buf = tables.data();
    stream->level_buf_size = static_cast<std::uint32_t>(tables.size());
    stream->gzip_flag = IGZIP_GZIP;
    stream->end_of_stream = 1;
    stream->next_in = reinterpret_cast<std::uint8_t*>(text.data());
    stream->avail_in = static_cast<std::uint32_t>(text.size());
    stream->next_out = reinterpret_cast<std::uint8_t*>(bytes.data());
    stream->avail_out = static_cast<std::uint32_t>(bytes.size());
    if (isal_deflate_stateless(stream.get()) != COMP_OK) throw Error("gzip compression failed");
    bytes.resize(stream->total_out);
}

}  // namespace

class OutputFile::State {
public:
    explicit State(const std::string& path)
        : name_(path == "-" ? "standard output" : path), compress_(path.ends_with(".gz")) {
        struct stat status{};
        const bool exists = stat(path.c_str(), &status) == 0;
        if (const std::optional<int> descriptor = inherited_descriptor(path)) {
            file_ = File(fcntl(*descriptor, F_DUPFD_CLOEXEC, 0), name_);
        } else if (exists && !S_ISREG(status.st_mode)) {
            file_ = File(open(path.c_str(), O_WRONLY | O_CLOEXEC), name_);
        } else if (exists ? access(path.c_str(), W_OK) == 0 : errno == ENOENT && !path.empty()) {
            open_beside(follow_links(path));
            if (exists && file_.is_open()) fchmod(file_.descriptor(), status.st_mode & 0777);
        }
        if (!file_.is_open()) throw_system_error(name_, "write");
    }
    State(const State&) = delete;
    State& operator=(const State&) = delete;
    ~State() {
        if (is_named_) unlink(hidden_.c_str());
    }

    // gzip members are cut at fixed sizes, so the bytes do not depend on how the text was handed over.
    void write(std::string_view bytes) {
        if (!compress_ && bytes.size() >= 16 * kKiB) {
            flush();
            file_.write(bytes);
            return;
        }
        while (!bytes.empty()) {
            if (buffer_.size() == kBufferBytes) flush();
            const std::string_view part = bytes.substr(0, kBufferBytes - buffer_.size());
            buffer_ += part;
            bytes.remove_prefix(part.size());
        }
    }

    void finish() {
        if (std::exchange(finished_, true)) return;
        flush();
        compress_waiting();
        // NFS reports a failed write only when a descriptor is closed.
        if (close(dup(file_.descriptor())) != 0) throw_system_error(name_, "write");
        intact_ = true;
    }

    void commit() {
        finish();
        if (!intact_) throw Error(name_ + ": an earlier write failed");
        if (!hidden_.empty()) {
            if (!is_named_ && linkat(AT_FDCWD, descriptor_path().c_str(), AT_FDCWD, hidden_.c_str(),
                                     AT_SYMLINK_FOLLOW) != 0) {
                throw_system_error(name_, "write");
            }
            is_named_ = true;
            if (rename(hidden_.c_str(), target_.c_str()) != 0) throw_system_error(name_, "write");
            is_named_ = false;
        }
        file_ = File();
    }

    const Workers* workers = nullptr;

private:
    [[nodiscard]] std::string descriptor_path() const {
        return fmt::format("/proc/self/fd/{}", file_.descriptor());
    }

    // Where the file system allows, the file has no name until it is committed, so even SIGKILL leaves
    // nothing.
    void open_beside(const fs::path& target) {
        target_ = target;
        const fs::path folder = target.has_parent_path() ? target.parent_path() : ".";
        hidden_ = folder / fmt::format(".spriss-{}-{:x}", getpid(), std::random_device()());
        file_ = File(open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666), name_);
        if (file_.is_open() && access(descriptor_path().c_str(), F_OK) == 0) return;
        file_ = File(open(hidden_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666), name_);
        is_named_ = file_.is_open();
    }

    void flush() {
        if (!compress_) {
            file_.write(buffer_);
        } else {
            if (waiting_ == members_.size()) members_.emplace_back();
            std::swap(buffer_, members_[waiting_++].text);
            if (workers == nullptr || waiting_ >= 2 * std::size_t{workers->count()}) compress_waiting();
        }
        buffer_.clear();
    }

    void compress_waiting() {
        const std::span<Member> parts = std::span(members_).first(std::exchange(waiting_, 0));
        const auto compress = [&](std::size_t index) { parts[index].compress(); };
        if (workers != nullptr) {
            workers->for_each(parts.size(), compress);
        } else {
            for (std::size_t index = 0; index < parts.size(); ++index) compress(index);
        }
        for (const Member& member : parts) file_.write(member.bytes);
    }

    std::string name_;
    bool compress_;
    File file_;
    fs::path target_;
    fs::path hidden_;
    bool is_named_ = false;
    bool finished_ = false;
    bool intact_ = false;
    std::string buffer_;
    std::vector<Member> members_;
    std::size_t waiting_ = 0;  // of those, the first so many are yet to be written
};

OutputFile::OutputFile(const std::string& path) : state_(std::make_unique<State>(path)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

void OutputFile::write(std::string_view bytes) { state_->write(bytes); }
void OutputFile::finish() { state_->finish(); }
void OutputFile::commit() { state_->commit(); }

ParallelCompression::ParallelCompression(OutputFile& file, const Workers& workers) : file_(file) {
    file.state_->workers = &workers;
}

ParallelCompression::~ParallelCompression() { file_.state_->workers = nullptr; }

}  // namespace spriss
