#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace spriss::inflate {

enum class Search : std::uint8_t {
    // Finds only blocks that use the longest distances and some short codes, as nearly all blocks of reads
    // do. This leaves a thirtieth as many bit positions to examine as `thorough`.
    typical,
    thorough,
};

// The first bit of the bytes from `begin` to `end` at which a valid header of a dynamic block begins. Other
// data can look like one. A header may run past `end`.
std::optional<std::uint64_t> find_block(std::string_view bytes, std::size_t begin, std::size_t end,
                                        Search search);

}  // namespace spriss::inflate
