// Sorted rows in few bytes, for those that go to disk. Neighbours differ little, so each column of words is
// stored as its least value, a byte that gives a width, and each value's distance from the least in that many
// bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace spriss {

// Both functions below may touch this many bytes past the end of the packed data.
constexpr std::size_t kPackingSlack = 8;

// `words` are rows of `columns` words each. Returns the bytes written, or 0 if `out` has too few.
std::size_t pack_columns(std::span<const std::uint64_t> words, std::size_t columns, std::span<char> out);

void unpack_columns(const char* packed, std::size_t columns, std::span<std::uint64_t> words);

}  // namespace spriss
