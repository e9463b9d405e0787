// BAM, once inflated. htslib would read it on one thread; this can begin in the middle.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/reads/bam_layout.hpp"
#include "host/reads/record_parser.hpp"

namespace spriss {

constexpr unsigned kConvincingBamRecords = 3;

// How many plausible records the text begins with, counting up to kConvincingBamRecords. Nothing if one of
// them does not look like an ordinary record.
std::optional<unsigned> ordinary_bam_records(std::string_view text);

// Gives the primary records, each read as it was sequenced.
class BamParser final : public RecordParser {
public:
    // The parser that begins at the start is given `header`, and fills it if the settings have a use for it.
    BamParser(const ParseSettings& settings, BamHeader* header)
        : settings_(settings), header_(settings.keep_alignments || settings.reference ? header : nullptr) {}

    // For text that begins with a record.
    void skip_header() { part_ = Part::record; }

    void feed(std::string_view text, ReadBlock& block) override;
    void end_input(ReadBlock& block) override;
    std::optional<std::size_t> guess_start(std::string_view text) override;
    bool take_over(RecordParser& later, ReadBlock& seam, ReadBlock& body) override;

private:
    enum class Part : std::uint8_t { magic_and_text, reference_count, reference, record };

    // The bytes that the next part needs, as far as those at hand can tell.
    [[nodiscard]] std::uint64_t needed(std::string_view start) const;
    [[nodiscard]] bool looks_at_tags(const BamFields& fields) const;
    void take(std::string_view part, ReadBlock& block);
    void take_record(std::string_view record, ReadBlock& block);
    void spell_out(std::string_view record, std::span<char> bases, bool reversed);

    ParseSettings settings_;
    BamHeader* header_;
    std::optional<ReferenceUse> reference_;
    Part part_ = Part::magic_and_text;
    std::uint32_t references_left_ = 0;
    unsigned taken_in_chunk_ = 0;
    std::uint64_t to_skip_ = 0;  // bytes yet to skip: unneeded header text, reference names or tags
    std::string pending_;        // the start of a part that goes on in the next chunk
};

}  // namespace spriss
