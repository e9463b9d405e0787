// The checksum and the compression of gzip, by ISA-L or else zlib. Inflating is in bytes/inflate.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace spriss {

std::uint32_t gzip_crc(std::uint32_t crc, std::string_view text);

// Fills the start of `bytes` with a member, and returns its size, or 0 if it failed. `tables` is scratch.
std::size_t to_gzip(std::string_view text, std::span<char> bytes, std::vector<std::uint8_t>& tables);

}  // namespace spriss
