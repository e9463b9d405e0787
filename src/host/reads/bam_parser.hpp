// BAM, once inflated. htslib would read it on one thread; this can begin in the middle.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/reads/record_parser.hpp"

namespace spriss {

constexpr std::string_view kBamMagic = "BAM\1";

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

// Gives the primary records, each read as it was sequenced.
class BamParser final : public RecordParser {
public:
    explicit BamParser(const ParseSettings& settings) : settings_(settings) {}

    void feed(std::string_view text, ReadBlock& block) override;
    void end_input(ReadBlock& block) override;
    std::optional<std::size_t> guess_start(std::string_view text) override;
    bool take_over(RecordParser& later, ReadBlock& seam, ReadBlock& body) override;

private:
    enum class Part : std::uint8_t { magic_and_text, reference_count, reference, record };

    // The bytes that the next part needs, as far as those at hand can tell.
    [[nodiscard]] std::uint64_t needed(std::string_view start) const;
    void take(std::string_view part, ReadBlock& block);
    void take_record(std::string_view record, ReadBlock& block);

    ParseSettings settings_;
    Part part_ = Part::magic_and_text;
    std::uint32_t references_left_ = 0;
    std::uint64_t to_skip_ = 0;  // of what is not needed: the header's text, names of references, tags
    std::string pending_;        // the start of a part that goes on in the next chunk
};

}  // namespace spriss
