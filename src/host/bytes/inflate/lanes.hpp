// Decodes several runs of deflate blocks into tokens, interleaved on one thread.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "host/bytes/inflate/member.hpp"
#include "host/bytes/inflate/tokens.hpp"

namespace spriss::inflate {

struct DecodedBlock {
    std::span<const Token> tokens;
    std::size_t text_size = 0;
    std::uint64_t next = 0;        // the bit at which the next block begins, be it in the next member
    std::optional<MemberEnd> end;  // if it is the last of its member
};

struct BlockRun {
    std::uint64_t begin = 0;  // in bits
    std::uint64_t end = 0;    // no block that begins here or later is decoded
    std::span<Token> room;
    // Only whole, valid blocks. They stop early at a fault, or when the bytes or the room run out.
    std::vector<DecodedBlock> blocks;
};

// Takes up to kLanes runs. `bytes` needs 8 readable bytes after it.
void decode_runs(std::string_view bytes, std::span<BlockRun> runs, std::span<Lane, kLanes> lanes);

}  // namespace spriss::inflate
