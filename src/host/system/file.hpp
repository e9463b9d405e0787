#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace spriss {

// Throws an Error that ends with errno's text.
[[noreturn]] void throw_system_error(std::string_view name, std::string_view action);

// $TMPDIR, else /tmp.
std::string default_tmp_dir();

// An open descriptor, and the name that errors call it by.
class File {
public:
    File() = default;
    File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}
    File(File&& other) noexcept { *this = std::move(other); }
    File& operator=(File&& other) noexcept {
        std::swap(descriptor_, other.descriptor_);
        std::swap(name_, other.name_);
        return *this;
    }
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File();

    // It has no name in the folder, so it is private and goes away however the process ends.
    static File temporary(const std::string& folder);
    static File in_memory(const std::string& name);

    [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
    [[nodiscard]] int descriptor() const { return descriptor_; }
    [[nodiscard]] const std::string& name() const { return name_; }
    // Names the open file, whatever has become of its own name.
    [[nodiscard]] std::string descriptor_path() const {
        return "/proc/self/fd/" + std::to_string(descriptor_);
    }
    // For a library that will close it.
    int release() { return std::exchange(descriptor_, -1); }

    // Short only at the end of the file.
    [[nodiscard]] std::size_t read_at(std::uint64_t offset, std::span<char> into) const;
    void write_at(std::uint64_t offset, std::string_view bytes) const;
    void write(std::string_view bytes) const;

private:
    int descriptor_ = -1;
    std::string name_;
};

}  // namespace spriss
