#include "host/reads/bam_parser.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "host/bytes/byte_source.hpp"
#include "host/reads/text_kernels.hpp"

namespace spriss {
namespace {

constexpr std::int32_t kManyReferences = 1 << 24;
constexpr unsigned kReversed = 0x10;
constexpr unsigned kFirstMate = 0x40;
constexpr unsigned kSecondMate = 0x80;
constexpr unsigned kSecondaryOrSupplementary = 0x900;

bool is_consistent(const BamFields& fields) {
    return fields.name_bytes > 0 && fields.size >> 31 == 0 && fields.tags_at() <= fields.end() &&
           std::min(fields.reference, fields.mate_reference) >= -1;
}

// Throws if another file begins where a record should. The magic "BAM\1" could also be the size field of a 21
// MB record, so the bytes after it must look like a header too.
void check_not_joined(std::string_view start) {
    if (start.starts_with(kBamMagic) &&
        (start.size() < sizeof(BamFields) || start[8] == '@' || load<std::uint32_t>(&start[4]) == 0))
        throw_joined("a second BAM header follows");
    const auto is_text = [](char c) { return c >= ' ' || c == '\t' || is_line_end(c); };
    if ((start[0] == '@' || start[0] == '>') && start.size() > 8 && std::ranges::all_of(start, is_text))
        throw_joined("text follows the BAM records");
}

unsigned mate_of(unsigned flags) {
    if ((flags & (kFirstMate | kSecondMate)) == kFirstMate) return 1;
    return (flags & (kFirstMate | kSecondMate)) == kSecondMate ? 2 : 0;
}

constexpr std::string_view kLetters = "=ACMGRSVTWYHKDBN";
constexpr std::string_view kComplements = "=TGKCYSBAWRDMHVN";

void reverse_complement(std::span<char> bases) {
    std::ranges::reverse(bases);
    for (char& base : bases) base = kComplements[kLetters.find(base)];
}

using LetterPairs = std::array<std::array<char, 2>, 256>;

constexpr LetterPairs letter_pairs(std::string_view letters, bool swapped) {
    LetterPairs pairs{};
    for (std::size_t byte = 0; byte < pairs.size(); ++byte)
        pairs[byte] = {letters[swapped ? byte % 16 : byte / 16], letters[swapped ? byte / 16 : byte % 16]};
    return pairs;
}

std::span<char> decode_bases(std::string_view codes, std::size_t bases, bool reversed, ReadBlock& block) {
    static constexpr LetterPairs kForward = letter_pairs(kLetters, false);
    static constexpr LetterPairs kBackward = letter_pairs(kComplements, true);
    const std::span<char> letters = block.room(2 * codes.size());
    if (reversed) {
        char* out = letters.data() + letters.size();
        for (const char byte : codes) store(out -= 2, kBackward[static_cast<std::uint8_t>(byte)]);
    } else {
        char* out = letters.data();
        for (const char byte : codes)
            store(std::exchange(out, out + 2), kForward[static_cast<std::uint8_t>(byte)]);
    }
    return {letters.data() + (reversed ? bases % 2 : 0), bases};
}

std::string_view decode_qualities(std::string_view scores, bool reversed, ReadBlock& block) {
    const std::span<char> letters = block.room(scores.size());
    // 255 means that there is no quality; samtools writes 1 for it.
    std::ranges::transform(scores, letters.begin(), [](std::uint8_t score) {
        return static_cast<char>('!' + (score == 255 ? 1 : std::min<int>(score, 93)));
    });
    if (reversed) std::ranges::reverse(letters);
    return {letters.data(), letters.size()};
}

}  // namespace

std::optional<unsigned> ordinary_bam_records(std::string_view text) {
    for (unsigned seen = 0; seen < kConvincingBamRecords; ++seen) {
        if (text.size() < sizeof(BamFields)) return seen;
        const auto fields = load<BamFields>(text.data());
        if (fields.reference >= kManyReferences || fields.mate_reference >= kManyReferences ||
            !is_consistent(fields))
            return std::nullopt;
        const std::string_view name = text.substr(sizeof fields, fields.name_bytes);
        if (name.size() < fields.name_bytes) return seen;
        if (name.size() < 2 || name.back() != '\0' || span_of_quality(name) != name.size() - 1)
            return std::nullopt;
        text.remove_prefix(std::min<std::uint64_t>(text.size(), fields.end()));
    }
    return kConvincingBamRecords;
}

std::uint64_t BamParser::needed(std::string_view start) const {
    if (part_ != Part::record) {
        const std::size_t size = part_ == Part::magic_and_text ? 8 : 4;
        if (header_ == nullptr || part_ == Part::reference_count || start.size() < size) return size;
        const std::uint64_t length = load<std::uint32_t>(&start[size - 4]);
        settings_.admit_header(BamHeader::kKeptBytesPerByte * length);
        return size + length + (part_ == Part::reference ? 4 : 0);
    }
    if (start.size() < sizeof(BamFields)) return sizeof(BamFields);
    const auto fields = load<BamFields>(start.data());
    if (start.starts_with(kBamMagic) || !is_consistent(fields) || fields.reference > kManyReferences)
        check_not_joined(start.substr(0, sizeof fields));
    if (!is_consistent(fields))
        throw InputFault("the BAM record is corrupt. Download or copy the file again");
    if ((fields.flags & kSecondaryOrSupplementary) != 0) return sizeof fields;
    settings_.check_length(fields.bases);
    // The whole record is needed to write it out, or if its CIGAR may be a two-operation placeholder for a
    // long one, which BAM stores among the tags.
    if (settings_.keep_alignments || (settings_.reference && fields.cigar_operations == 2)) {
        settings_.check_length(fields.size / 4);
        return fields.end();
    }
    if (looks_at_tags(fields)) return fields.end();
    return settings_.keep_text || settings_.rules.min_quality != 0 ? fields.tags_at() : fields.qualities_at();
}

// Tags are searched for the mark of a duplex parent only in the first records of each chunk, which is enough
// to tell what a file holds. With long reads, that covers every record.
bool BamParser::looks_at_tags(const BamFields& fields) const {
    constexpr unsigned kRecordsInChunk = 32;
    return settings_.is_dataset && taken_in_chunk_ < kRecordsInChunk && fields.size <= kMiB;
}

void BamParser::feed(std::string_view text, ReadBlock& block) {
    taken_in_chunk_ = 0;
    const auto advance = [&](std::uint64_t most) {
        const std::string_view passed = text.substr(0, most);
        text.remove_prefix(passed.size());
        return passed;
    };
    while (true) {
        to_skip_ -= advance(to_skip_).size();
        if (text.empty()) return;
        if (const std::uint64_t size = needed(pending_.empty() ? text : pending_);
            pending_.empty() && size <= text.size()) {
            take(advance(size), block);
        } else {
            pending_ += advance(size - pending_.size());
            if (pending_.size() == needed(pending_)) take(std::exchange(pending_, {}), block);
        }
    }
}

void BamParser::take(std::string_view part, ReadBlock& block) {
    if (part_ == Part::record) {
        take_record(part, block);
        return;
    }
    // The text comes after its size. A reference is the size of its name, the name, and its length.
    const auto number = load<std::uint32_t>(&part[part_ == Part::magic_and_text ? 4 : 0]);
    if (part_ == Part::magic_and_text) {
        to_skip_ = number - (part.size() - 8);
        if (header_ != nullptr) header_->text = part.substr(8);
        part_ = Part::reference_count;
        return;
    }
    if (part_ == Part::reference && header_ == nullptr) to_skip_ = std::uint64_t{number} + 4;
    if (part_ == Part::reference && header_ != nullptr) {
        const std::string_view name = part.substr(4, number);
        header_->sequences.push_back(
            {std::string(name.substr(0, name.find('\0'))), load<std::uint32_t>(&part[part.size() - 4])});
    }
    // The text need not list the references, and a writer then adds a line for each.
    constexpr std::uint64_t kShortLine = 16;
    if (part_ == Part::reference_count && header_ != nullptr)
        settings_.admit_header(BamHeader::kKeptBytesPerByte * kShortLine * number);
    references_left_ = part_ == Part::reference ? references_left_ - 1 : number;
    part_ = references_left_ > 0 ? Part::reference : Part::record;
}

void BamParser::take_record(std::string_view record, ReadBlock& block) {
    const auto fields = load<BamFields>(record.data());
    to_skip_ = fields.end() - record.size();
    if ((fields.flags & kSecondaryOrSupplementary) != 0) return;
    if (looks_at_tags(fields) && signed_tag(record.substr(fields.tags_at()), "dx") == -1)
        block.has_duplex_parent = true;
    ++taken_in_chunk_;
    const bool reversed = (fields.flags & kReversed) != 0;
    const std::span<char> bases = decode_bases(record.substr(fields.bases_at(), divide_up(fields.bases, 2)),
                                               fields.bases, reversed, block);
    const std::string_view sequence(bases.data(), bases.size());
    std::uint64_t kmers = count_kmers(sequence, settings_.k);
    const bool unbroken = kmers > 0 && kmers + settings_.k - 1 == sequence.size();
    if (!unbroken && sequence.find('=') != std::string_view::npos) {
        spell_out(record, bases, reversed);
        kmers = count_kmers(sequence, settings_.k);
    }
    const bool needs_quality = settings_.keep_text || settings_.rules.min_quality != 0;
    const std::string_view scores = needs_quality ? record.substr(fields.qualities_at(), fields.bases) : "";
    const std::string_view quality = needs_quality ? decode_qualities(scores, reversed, block) : "";
    Read read{sequence.data(), fields.bases, static_cast<std::uint32_t>(kmers)};
    if (settings_.rules.any())
        read = settings_.rules.apply(sequence, scores.starts_with('\xff') ? "" : quality, settings_.k, block);
    block.reads.push_back(read);
    if (settings_.keep_text) {
        const std::string_view name = record.substr(sizeof fields, fields.name_bytes);
        block.texts.push_back({block.keep(name.substr(0, name.find_first_of(std::string_view("\0\r\n", 3)))),
                               sequence, quality, settings_.keep_alignments ? block.keep(record) : "",
                               mate_of(fields.flags)});
    }
    block.statistics += {1, read.kmers, read.kmers};
    ++records_;
}

// Replaces each '=' with the reference's base. A parser that began at a guessed start has no header, so it
// throws here, and the serial parser then takes its chunk again.
void BamParser::spell_out(std::string_view record, std::span<char> bases, bool reversed) {
    if (header_ == nullptr || !settings_.reference) {
        throw InputFault(
            "its bases are written as '=', which means those of the reference. Give the genome that the "
            "reads were aligned to with --reference");
    }
    if (!reference_) reference_.emplace(*settings_.reference, *header_);
    if (reversed) reverse_complement(bases);
    reference_->spell_out(record, bases);
    if (reversed) reverse_complement(bases);
}

void BamParser::end_input(ReadBlock& /*block*/) {
    if (part_ == Part::record && pending_.empty() && to_skip_ == 0) return;
    if (part_ == Part::record && !pending_.empty())
        check_not_joined(std::string_view(pending_).substr(0, sizeof(BamFields)));
    throw InputFault(std::string("the file is truncated or corrupt: it ends inside ") +
                     (part_ == Part::record ? "this BAM record or the one before" : "its BAM header") +
                     ". Download or copy it again");
}

std::optional<std::size_t> BamParser::guess_start(std::string_view text) {
    records_ = to_skip_ = 0;
    pending_.clear();
    skip_header();
    for (std::size_t at = 0; at + sizeof(BamFields) < text.size(); ++at) {
        if (ordinary_bam_records(text.substr(at)) > 0U) return at;
    }
    return std::nullopt;
}

bool BamParser::take_over(RecordParser& later, ReadBlock& /*seam*/, ReadBlock& /*body*/) {
    if (part_ != Part::record || !pending_.empty() || to_skip_ != 0) return false;
    auto& same = static_cast<BamParser&>(later);
    records_ += same.records_;
    to_skip_ = same.to_skip_;
    pending_.swap(same.pending_);
    return true;
}

}  // namespace spriss
