#include "host/bytes/inflate/member.hpp"

#include <algorithm>

#include <zlib.h>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/codecs/gzip.hpp"

namespace spriss::inflate {

Verdict MemberHeader::read(std::string_view& bytes) {
    if (!has_begun()) {
        bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_not_of('\0')));
        if (!bytes.empty()) begin(Part::magic);
    }
    for (; part_ != Part::done; bytes.remove_prefix(1)) {
        if (bytes.empty()) return Verdict::cut;
        if (!take(static_cast<std::uint8_t>(bytes[0]))) return Verdict::invalid;
    }
    return Verdict::valid;
}

// Goes on to the first part, from this one on, that the header has.
void MemberHeader::begin(Part part) {
    if (part == Part::extra_size && (flags_ & 4) == 0) part = Part::name;
    if (part == Part::extra && extra_size_ == 0) part = Part::name;
    if (part == Part::name && (flags_ & 8) == 0) part = Part::comment;
    if (part == Part::comment && (flags_ & 16) == 0) part = Part::checksum;
    if (part == Part::checksum && (flags_ & 2) == 0) part = Part::done;
    part_ = part;
    taken_ = 0;
}

bool MemberHeader::take(std::uint8_t byte) {
    if (part_ != Part::checksum) crc_ = static_cast<std::uint32_t>(crc32(crc_, &byte, 1));
    value_ = value_ >> 8 | unsigned{byte} << 8;
    ++taken_;
    bool ends = true;
    switch (part_) {
        case Part::magic:
            if (byte != (taken_ == 1 ? 0x1f : 0x8b)) return false;
            ends = taken_ == 2;
            break;
        case Part::method:
            if (byte != 8) return false;
            break;
        case Part::flags:
            if (byte >= 32) return false;
            flags_ = byte;
            break;
        case Part::rest:  // time, level and system
            ends = taken_ == 6;
            break;
        case Part::extra_size:
            extra_size_ = value_;
            ends = taken_ == 2;
            break;
        case Part::extra:
            ends = taken_ == extra_size_;
            break;
        case Part::checksum:
            ends = taken_ == 2;
            if (ends && value_ != (crc_ & 0xffff)) return false;
            break;
        default:  // the name or the comment
            ends = byte == 0;
    }
    if (ends) begin(static_cast<Part>(static_cast<int>(part_) + 1));
    return true;
}

void Checksum::add(std::string_view text) {
    crc = gzip_crc(crc, text);
    size += text.size();
}

void Checksum::add(const Checksum& later) {
    crc = size == 0
              ? later.crc
              : static_cast<std::uint32_t>(crc32_combine(crc, later.crc, static_cast<z_off_t>(later.size)));
    size += later.size;
}

void Checksum::close(const MemberEnd& end) {
    if (crc != end.crc) throw_corrupt("gzip", "wrong checksum");
    if (static_cast<std::uint32_t>(size) != end.size) throw_corrupt("gzip", "wrong length");
    *this = {};
}

}  // namespace spriss::inflate
