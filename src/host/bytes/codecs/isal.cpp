#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>

#include <memory>

#include "host/bytes/byte_source.hpp"
#include "host/bytes/codecs/gzip.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasIsal = true;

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
