// What gzip puts around deflate data (RFC 1952): a header, and a trailer with a checksum and a length.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "host/bytes/inflate/block_header.hpp"

namespace spriss::inflate {

constexpr std::size_t kTrailerBytes = 8;

// Passes over a member's header, which can have any length, and over zeros before it.
class MemberHeader {
public:
    // Takes what it needs from the front of `bytes`. After `cut`, call it again with the bytes that follow.
    Verdict read(std::string_view& bytes);
    // Whether there has been anything but zeros.
    [[nodiscard]] bool has_begun() const { return part_ != Part::padding; }

private:
    enum class Part : std::uint8_t {
        padding,
        magic,
        method,
        flags,
        rest,
        extra_size,
        extra,
        name,
        comment,
        checksum,
        done
    };

    bool take(std::uint8_t byte);
    void begin(Part part);

    Part part_ = Part::padding;
    unsigned flags_ = 0;
    unsigned taken_ = 0;  // bytes of this part
    unsigned value_ = 0;  // the last two bytes, as a number
    unsigned extra_size_ = 0;
    std::uint32_t crc_ = 0;
};

// A trailer, and where in a piece of text its member ends.
struct MemberEnd {
    static MemberEnd of(const char* trailer, std::size_t offset) {
        return {offset, load<std::uint32_t>(trailer), load<std::uint32_t>(trailer + 4)};
    }

    std::size_t offset = 0;
    std::uint32_t crc = 0;
    std::uint32_t size = 0;  // modulo 2^32
};

// The checksum of a piece of text, which can be taken before the pieces ahead of it are known.
struct Checksum {
    void add(std::string_view text);
    void add(const Checksum& later);
    // Throws InputFault unless the member that ends here has this checksum. Then starts again.
    void close(const MemberEnd& end);

    std::uint32_t crc = 0;
    std::uint64_t size = 0;
};

}  // namespace spriss::inflate
