#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/codecs/gzip.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasIsal = true;

struct BlockInflater::State : inflate_state {};

BlockInflater::BlockInflater() : state_(std::make_unique<State>()) { isal_inflate_init(state_.get()); }

BlockInflater::~BlockInflater() = default;

void BlockInflater::begin(std::string_view window) {
    isal_inflate_reset(state_.get());
    isal_inflate_set_dict(state_.get(), c_bytes<std::uint8_t>(window.data()),
                          static_cast<std::uint32_t>(window.size()));
}

std::optional<BlockInflater::Step> BlockInflater::step(std::string_view input, unsigned used,
                                                       std::span<char> output) {
    inflate_state& state = *state_;
    // It stops only after a final block, so each block's first bit is set to say that it is one.
    const unsigned final_bit = state.block_state == ISAL_BLOCK_NEW_HDR ? 1 : 0;
    state.read_in = unsigned{static_cast<std::uint8_t>(input[0])} >> used | final_bit;
    state.read_in_length = static_cast<std::int32_t>(8 - used);
    state.next_in = c_bytes<std::uint8_t>(input.data() + 1);
    state.avail_in = static_cast<std::uint32_t>(input.size() - 1);
    state.next_out = c_bytes<std::uint8_t>(output.data());
    state.avail_out = static_cast<std::uint32_t>(output.size());
    if (isal_inflate(&state) < 0 || state.read_in_length < 0) return std::nullopt;
    return Step{8 * std::uint64_t{state.avail_in} + static_cast<unsigned>(state.read_in_length),
                state.avail_out, state.block_state == ISAL_BLOCK_FINISH};
}

std::uint32_t gzip_crc(std::uint32_t crc, std::string_view text) {
    return crc32_gzip_refl(crc, c_bytes<std::uint8_t>(text.data()), text.size());
}

std::size_t to_gzip(std::string_view text, std::span<char> bytes, std::vector<std::uint8_t>& tables) {
    tables.assign(ISAL_DEF_LVL2_DEFAULT, 0);
    const auto stream = std::make_unique<isal_zstream>();
    isal_deflate_stateless_init(stream.get());
    stream->level = 2;
    stream->level_buf = tables.data();
    stream->level_buf_size = static_cast<std::uint32_t>(tables.size());
    stream->gzip_flag = IGZIP_GZIP;
    stream->end_of_stream = 1;
    stream->next_in = c_bytes<std::uint8_t>(text.data());
    stream->avail_in = static_cast<std::uint32_t>(text.size());
    stream->next_out = c_bytes<std::uint8_t>(bytes.data());
    stream->avail_out = static_cast<std::uint32_t>(bytes.size());
    return isal_deflate_stateless(stream.get()) == COMP_OK ? stream->total_out : 0;
}

}  // namespace spriss
