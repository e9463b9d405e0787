#pragma once

#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace spriss {

// A fault in an input's content. Whoever knows the file and the record adds them to the message.
class InputFault : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

[[noreturn]] void throw_cut_short(std::string_view format);
[[noreturn]] void throw_corrupt(std::string_view format, std::string_view detail);
[[noreturn]] void throw_joined(std::string_view sign);

// The C libraries take input through pointers that are not const, and do not write to it.
template <class Byte>
Byte* c_bytes(const char* bytes) {
    return reinterpret_cast<Byte*>(const_cast<char*>(bytes));  // NOLINT(*-const-cast)
}

class ByteSource {
public:
    ByteSource() = default;
    ByteSource(const ByteSource&) = delete;
    ByteSource& operator=(const ByteSource&) = delete;
    virtual ~ByteSource() = default;

    // May return less than fits. Returns 0 only at the end.
    virtual std::size_t read(std::span<char> into) = 0;

    // Reports a flaw that reading can continue past. Decoders pass it down to the input file, which records a
    // warning. A source with no file behind it has nowhere to record one, so it throws.
    virtual void tolerate(const std::string& flaw) { throw InputFault(flaw); }

    // Fills all of `into` unless the source ends first, and returns the number of bytes read.
    std::size_t read_fully(std::span<char> into);
};

// A source whose bytes come in pieces of its own choosing.
class PieceSource : public ByteSource {
public:
    std::size_t read(std::span<char> into) final {
        while (rest_.empty()) {
            const std::optional<std::string_view> piece = next_piece();
            if (!piece) return 0;
            rest_ = *piece;
        }
        const std::size_t size = rest_.copy(into.data(), into.size());
        rest_.remove_prefix(size);
        return size;
    }

private:
    // Returns the next piece, which is valid until the next call, or nothing at the end of the source.
    virtual std::optional<std::string_view> next_piece() = 0;

    std::string_view rest_;
};

// A source that can be looked into before it is read.
class Stream final : public ByteSource {
public:
    explicit Stream(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

    // At least `size` bytes, unless the source ends first. Valid until the next call.
    std::string_view peek(std::size_t size);
    void skip(std::size_t size) { begin_ += size; }
    // Drops the bytes that were read ahead. Call it after seeking in the underlying source.
    void forget() {
        begin_ = end_ = 0;
        ended_ = false;
    }
    std::size_t read(std::span<char> into) override;
    void tolerate(const std::string& flaw) override { source_->tolerate(flaw); }

private:
    std::unique_ptr<ByteSource> source_;
    std::string buffer_;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
    bool ended_ = false;
};

class MemorySource final : public ByteSource {
public:
    // `step` caps a read, as a pipe would.
    explicit MemorySource(std::string bytes, std::size_t step = std::string::npos)
        : bytes_(std::move(bytes)), step_(step) {}

    std::size_t read(std::span<char> into) override;

private:
    std::string bytes_;
    std::size_t step_;
    std::size_t done_ = 0;
};

inline std::unique_ptr<Stream> stream_of(std::unique_ptr<ByteSource> source) {
    return std::make_unique<Stream>(std::move(source));
}

}  // namespace spriss
