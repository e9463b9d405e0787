#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/system/file.hpp"
#include "host/system/warnings.hpp"

namespace spriss {

// Called while waiting on a pipe. It throws to give up.
using Interrupt = std::function<void()>;

// A named input, which may be read more than once if it is a regular file.
class Input {
public:
    // Checks that it exists and can be read, without opening it: opening a named pipe has effects.
    explicit Input(const std::string& path);

    [[nodiscard]] const std::string& name() const { return name_; }
    // Unknown for a pipe.
    [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }

    // Stays true after `spool` has copied the pipe to a file.
    [[nodiscard]] bool is_pipe() const { return !stamp_; }

    [[nodiscard]] File open() const;
    // Throws if a regular file is no longer as it first was.
    void check_unchanged() const;
    // Keeps a regular file open, so that later readings see this file even if another replaces it under the
    // same name.
    void hold();
    // Copies a pipe to a temporary file, which then stands in for it.
    void spool(const std::string& tmp_dir, const Interrupt& interrupt);

    // The first bytes of a pipe, which are still there for the reading that follows. Call it once.
    std::string_view peek_pipe(std::size_t size, const Interrupt& interrupt);

    // Equal for two names of one file. Nothing for a device, which may well be given twice.
    [[nodiscard]] std::optional<std::array<std::int64_t, 5>> identity() const;

    // For any thread.
    void warn(const std::string& flaw) const;
    [[nodiscard]] Warnings warnings() const;

private:
    friend class InputReader;

    struct Flaws {
        std::mutex mutex;
        Warnings warnings;
    };
    // Shows whether a file has changed. The inode number is left out, because a FUSE mount may give an
    // unchanged file a new one.
    struct Stamp {
        std::int64_t size = 0;
        std::int64_t seconds = 0;
        std::int64_t nanoseconds = 0;
        bool operator==(const Stamp&) const = default;
    };
    [[nodiscard]] std::optional<Stamp> stamp() const;

    std::string path_;
    std::string name_;
    std::optional<Stamp> stamp_;
    std::optional<std::uint64_t> size_;
    File copy_;
    File held_;
    File peeked_;       // kept open after `peek_pipe`, since a named pipe could not be opened again
    std::string head_;  // the bytes that `peek_pipe` took from it
    std::unique_ptr<Flaws> flaws_ = std::make_unique<Flaws>();
};

// One reading of an input, which must outlive it.
class InputReader {
public:
    InputReader(const Input& input, Interrupt interrupt);
    InputReader(Input&&, Interrupt) = delete;

    [[nodiscard]] const std::string& name() const { return file_.name(); }
    [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
    [[nodiscard]] const Input& input() const { return input_; }
    // Bytes taken from the file so far.
    [[nodiscard]] std::uint64_t position() const { return position_; }
    void seek(std::uint64_t position) { position_ = position; }
    // Makes a read that waits on a pipe, on any thread, throw.
    void abandon() { abandoned_ = true; }

    // Reads from a regular file, within the size that it had when it was opened. Thread-safe.
    void read_at(std::uint64_t offset, std::span<char> into) const;
    // Hints to the kernel for random access. `will_jump` turns read-ahead off, and `will_read` asks it to
    // prefetch a range.
    void will_jump() const;
    void will_read(std::uint64_t offset, std::uint64_t size) const;
    // The raw bytes. The reader must outlive it.
    std::unique_ptr<Stream> stream();

private:
    friend class Input;
    class Source;
    std::size_t read(std::span<char> into);

    const Input& input_;
    File file_;
    std::optional<std::uint64_t> size_;
    Interrupt interrupt_;
    std::atomic<std::uint64_t> position_ = 0;
    std::atomic<bool> abandoned_ = false;
};

}  // namespace spriss
