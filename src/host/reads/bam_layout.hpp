// The layout of BAM, once inflated.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/system/memory.hpp"

namespace spriss {

constexpr std::string_view kBamMagic = "BAM\1";

struct BamHeader {
    struct Sequence {
        std::string name;
        std::uint32_t length = 0;
        bool operator==(const Sequence&) const = default;
    };

    // An upper bound on the memory needed to keep, merge and write a header, for each byte of its text. It
    // was measured with short lines, which cost the most.
    static constexpr std::uint64_t kKeptBytesPerByte = 15;

    // The header in binary form, as it stands at the start of an uncompressed BAM file.
    [[nodiscard]] std::string bytes() const;
    [[nodiscard]] std::vector<std::string_view> lines() const;

    std::string text;                 // as in SAM
    std::vector<Sequence> sequences;  // those that reads are aligned to
};

// A field of a header's line, such as its "ID". Empty if it has none.
std::string_view header_field(std::string_view line, std::string_view tag);

// What a record begins with. Its name, CIGAR, 4-bit bases, qualities and tags follow.
struct BamFields {
    std::uint32_t size = 0;  // of all that follows this field
    std::int32_t reference = -1;
    std::int32_t position = -1;
    std::uint8_t name_bytes = 0;  // with its NUL
    std::uint8_t mapping_quality = 0;
    std::uint16_t bin = 0;
    std::uint16_t cigar_operations = 0;
    std::uint16_t flags = 0;
    std::uint32_t bases = 0;
    std::int32_t mate_reference = -1;
    std::int32_t mate_position = -1;
    std::int32_t template_length = 0;

    // Offsets from the start of the record.
    [[nodiscard]] std::uint64_t bases_at() const {
        return sizeof(BamFields) + name_bytes + 4U * cigar_operations;
    }
    [[nodiscard]] std::uint64_t qualities_at() const { return bases_at() + divide_up(bases, 2); }
    [[nodiscard]] std::uint64_t tags_at() const { return qualities_at() + bases; }
    [[nodiscard]] std::uint64_t end() const { return sizeof size + size; }
};
static_assert(sizeof(BamFields) == 36);

// The value of a signed integer among a record's tags. Nothing if it is absent, or the tags are corrupt.
std::optional<std::int32_t> signed_tag(std::string_view tags, std::string_view name);

}  // namespace spriss
