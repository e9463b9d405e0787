// The compressed formats, and how their streams are told from other bytes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "host/bytes/byte_source.hpp"

namespace spriss {

enum class Compression : std::uint8_t { gzip, bgzf, zstd, bzip2, xz };

std::string_view name(Compression compression);

// `head` must hold the stream's first ten bytes. BGZF is reported as gzip.
std::optional<Compression> detect_compression(std::string_view head);

// Skips what lies after a compressed member. Zeros may come first, since tapes and xz pad with them, and then
// another member, the end of the stream, or other data. Other data is ignored with a warning, as zcat does,
// unless it looks like reads or like a damaged member.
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
