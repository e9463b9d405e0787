// Raw memory, and small helpers for sizes and bytes.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>

namespace spriss {

static_assert(std::endian::native == std::endian::little, "packed reads are addressed by byte and by word");

constexpr std::size_t kKiB = std::size_t{1} << 10;
constexpr std::size_t kMiB = std::size_t{1} << 20;
constexpr std::size_t kGiB = std::size_t{1} << 30;

// Vector loads may read this far past the end of any text that they are given.
constexpr std::size_t kTextSlack = 128;

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t by) { return (value + by - 1) / by; }

constexpr double real(std::uint64_t value) { return static_cast<double>(value); }

// The first index below `size` at which `before` is false, or `size`. It must be true up to there.
template <class Before>
std::uint64_t partition_index(std::uint64_t size, Before before) {
    std::uint64_t low = 0;
    while (low < size) {
        const std::uint64_t middle = low + (size - low) / 2;
        if (before(middle)) {
            low = middle + 1;
        } else {
            size = middle;
        }
    }
    return low;
}

template <class T>
T load(const void* from) {
    T value;  // NOLINT(*-member-init): filled at once
    std::memcpy(&value, from, sizeof value);
    return value;
}

template <class T>
void store(void* to, const T& value) {
    std::memcpy(to, &value, sizeof value);
}

// In the form that --memory takes, rounded up.
std::string format_size(std::uint64_t bytes);

// Zeroed memory straight from the kernel. It is resident only once touched, and gone once destroyed,
// which malloc does not promise and --memory needs.
class Mapping {
public:
    Mapping() = default;
    explicit Mapping(std::size_t bytes);
    Mapping(Mapping&& other) noexcept { *this = std::move(other); }
    Mapping& operator=(Mapping&& other) noexcept {
        std::swap(bytes_, other.bytes_);
        return *this;
    }
    Mapping(const Mapping&) = delete;
    Mapping& operator=(const Mapping&) = delete;
    ~Mapping();

    [[nodiscard]] void* data() const { return bytes_.data(); }

private:
    std::span<std::byte> bytes_;
};

// A zeroed array in its own mapping.
template <class T>
class Array {
public:
    Array() = default;
    explicit Array(std::size_t size) : mapping_(size * sizeof(T)), size_(size) {}

    // Contents are lost if it has to grow. It then grows with room to spare, since mapping is slow.
    void ensure(std::size_t size) {
        if (size <= size_) return;
        *this = Array();
        *this = Array(size + size / 4);
    }

    [[nodiscard]] T* data() const { return static_cast<T*>(mapping_.data()); }
    [[nodiscard]] std::size_t size() const { return size_; }
    T& operator[](std::size_t index) const { return data()[index]; }
    [[nodiscard]] std::span<T> first(std::size_t count) const { return {data(), count}; }

private:
    Mapping mapping_;
    std::size_t size_ = 0;
};

}  // namespace spriss
