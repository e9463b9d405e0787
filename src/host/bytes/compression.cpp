#include "host/bytes/compression.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "host/system/memory.hpp"

namespace spriss {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kSignatureBytes = 10;

std::string_view magic_of(Compression compression) {
    constexpr std::array kMagic{"\x1f\x8b\x08"sv, "\x1f\x8b\x08"sv, "\x28\xb5\x2f\xfd"sv, "BZh"sv,
                                "\xfd\x37zXZ\0"sv};
    return kMagic[static_cast<std::size_t>(compression)];
}

// Whether a member begins here. Megabytes of other data are searched, so a short magic number is not enough.
bool is_surely_member(Compression compression, std::string_view head) {
    if (head.size() < kSignatureBytes) return false;
    if (compression == Compression::bzip2) return head.substr(4, 6) == "1AY&SY";
    if (compression != Compression::gzip) return true;
    const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(head[at]); };
    return byte(3) < 32 && byte(8) <= 4 && (byte(9) <= 13 || byte(9) == 255);  // flags, level, system
}

bool begins_with_header(std::string_view bytes) {
    const auto is_text = [](char c) { return (c >= ' ' && c <= '~') || c == '\t' || c == '\r' || c == '\n'; };
    return (bytes[0] == '@' || bytes[0] == '>') && bytes.find('\n') < bytes.size() - 1 &&
           std::ranges::all_of(bytes.substr(0, 32), is_text);
}

}  // namespace

std::string_view name(Compression compression) {
    constexpr std::array kNames{"gzip", "BGZF", "zstd", "bzip2", "xz"};
    return kNames[static_cast<std::size_t>(compression)];
}

std::optional<Compression> detect_compression(std::string_view head) {
    if (head.starts_with(magic_of(Compression::gzip).substr(0, 2))) return Compression::gzip;
    // pzstd begins with a skippable frame.
    const bool skippable = head.size() >= 4 && load<std::uint32_t>(head.data()) >> 4 == 0x184d2a5;
    if (head.starts_with(magic_of(Compression::zstd)) || skippable) return Compression::zstd;
    if (head.starts_with(magic_of(Compression::bzip2)) && head.size() > 3 && head[3] >= '1' && head[3] <= '9')
        return Compression::bzip2;
    if (head.starts_with(magic_of(Compression::xz))) return Compression::xz;
    return std::nullopt;
}

void Gap::check_start(std::string_view bytes) const {
    const std::string_view magic = magic_of(compression_);
    if (magic.starts_with(bytes)) throw_cut_short(name(compression_));
    const std::size_t matches =
        std::inner_product(magic.begin(), magic.begin() + std::min(magic.size(), bytes.size()), bytes.begin(),
                           std::size_t{0}, std::plus(), std::equal_to());
    // A magic number with at most one wrong byte is a damaged header. If the damage zeroed its first byte,
    // that byte has already been skipped as padding.
    if (matches + 1 >= magic.size() || bytes.starts_with(magic.substr(1)))
        throw_corrupt(name(compression_), "bad header");
    if (detect_compression(bytes) || bytes.starts_with("CRAM") || begins_with_header(bytes))
        throw_joined(fmt::format("a file of another kind follows the {} stream", name(compression_)));
}

std::size_t Gap::next(Stream& stream) {
    std::string_view bytes = stream.peek(kSignatureBytes);
    if (bytes.empty()) {
        if (const std::uint64_t size = std::exchange(ignored_, 0); size > 0) {
            stream.tolerate(
                fmt::format("other data follows the end of the {} stream, and was ignored ({} byte{}).",
                            name(compression_), size, size == 1 ? "" : "s"));
        }
        return 0;
    }
    if (ignored_ == 0) {
        if (bytes[0] == '\0') return std::min(bytes.size(), bytes.find_first_not_of('\0'));
        if (detect_compression(bytes) == compression_) return 0;
        check_start(bytes = stream.peek(4 * kKiB).substr(0, 4 * kKiB));
    }
    const std::size_t size =
        bytes.size() < kSignatureBytes ? bytes.size() : bytes.size() - (kSignatureBytes - 1);
    const std::string_view magic = magic_of(compression_);
    for (std::size_t at = bytes.find(magic); at < size; at = bytes.find(magic, at + 1)) {
        if (is_surely_member(compression_, bytes.substr(at)))
            throw_corrupt(name(compression_), "other data lies between its members");
    }
    ignored_ += size;
    return size;
}

}  // namespace spriss
