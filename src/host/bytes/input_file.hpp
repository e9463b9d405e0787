#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/system/file.hpp"

namespace spriss {

// Called while waiting on a pipe. It throws to give up.
using Interrupt = std::function<void()>;

// A named input, which may be read more than once if it is a regular file.
class Input {
public:
    // Checks that it exists and can be read, without opening it: opening a named pipe has effects.
    explicit Input(std::string path);

    [[nodiscard]] const std::string& name() const { return name_; }
    // Unknown for a pipe.
    [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }

    [[nodiscard]] File open() const;
    // Throws if a regular file is no longer as it first was.
    void check_unchanged() const;
    // Copies a pipe to a temporary file, which then stands in for it.
    void spool(const std::string& tmp_dir, const Interrupt& interrupt);

private:
    struct Stamp {
        std::uint64_t inode = 0;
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
};

// One reading of an input.
class InputReader {
public:
    InputReader(const Input& input, Interrupt interrupt);

    [[nodiscard]] const std::string& name() const { return file_.name(); }
    [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
    // Bytes taken from the file so far.
    [[nodiscard]] std::uint64_t position() const { return position_; }
    void seek(std::uint64_t position) { position_ = position; }
    // Makes a read that waits on a pipe, on any thread, throw.
    void abandon() { abandoned_ = true; }

    // Bytes that a regular file had when it was opened, for any thread.
    void read_at(std::uint64_t offset, std::span<char> into) const;
    // The raw bytes. The reader must outlive it.
    std::unique_ptr<Stream> stream();

private:
    class Source;
    std::size_t read(std::span<char> into);

    File file_;
    std::optional<std::uint64_t> size_;
    Interrupt interrupt_;
    std::atomic<std::uint64_t> position_ = 0;
    std::atomic<bool> abandoned_ = false;
};

}  // namespace spriss
