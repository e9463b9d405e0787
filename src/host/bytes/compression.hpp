// The compressed formats, and how their streams are told from other bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "host/bytes/byte_source.hpp"

namespace spriss {

enum class Compression : std::uint8_t { gzip, bgzf, zstd, bzip2, xz };

std::string_view name(Compression compression);

// Needs the first ten bytes. BGZF is gzip here.
std::optional<Compression> detect_compression(std::string_view head);

// What follows a member: zeros, with which tapes and xz pad, and then another member, the end, or other data.
// That is tolerated, as zcat does, unless it shows signs of being reads or a damaged member.
class Gap {
public:
    explicit Gap(Compression compression) : compression_(compression) {}

    // How many bytes the caller is to skip before it asks again. 0 at a member or the end. Throws InputFault.
    std::size_t next(Stream& stream);

private:
    void check_start(std::string_view bytes) const;

    Compression compression_;
    std::uint64_t ignored_ = 0;
};

}  // namespace spriss
