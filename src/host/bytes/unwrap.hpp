// Takes the compression and the text encoding off an input, whatever kind of text it is.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/input_file.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {

constexpr std::uint64_t kDefaultWindow = 128 * kMiB;

// Takes off one layer of compression or UTF-16, and says whether there was one. `layers` counts them.
bool unwrap_layer(std::unique_ptr<Stream>& stream, std::uint64_t max_window, unsigned& layers);
// Takes off all of them, and a byte-order mark.
std::unique_ptr<Stream> unwrap(std::unique_ptr<Stream> stream, std::uint64_t max_window = kDefaultWindow);

// Calls `parse` with a file's unwrapped bytes, and puts the file's name in front of any fault.
void parse_file(const std::string& path, Warnings& warnings, const std::function<void(Stream&)>& parse,
                const Interrupt& interrupt = nullptr, std::uint64_t max_window = kDefaultWindow);
void parse_file(const Input& input, Warnings& warnings, const std::function<void(Stream&)>& parse,
                const Interrupt& interrupt, std::uint64_t max_window);

// The whole of a small text file.
std::string read_text(Stream& stream);

// The same text with LF for every line end, and with no blank lines and no blanks at the ends of lines.
std::unique_ptr<ByteSource> tidy_lines(std::unique_ptr<Stream> text);

// Lines that end in LF, CRLF or CR.
class LineReader {
public:
    explicit LineReader(Stream& stream) : stream_(stream) {}

    // Valid until the next call.
    std::optional<std::string_view> next();
    [[nodiscard]] std::uint64_t number() const { return number_; }

private:
    Stream& stream_;
    std::uint64_t number_ = 0;
};

// Takes off blanks at both ends, no-break spaces included.
std::string_view trim(std::string_view text);

}  // namespace spriss
