#include "host/bytes/codecs/gzip.hpp"
#include "host/bytes/codecs/zlib_stream.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasIsal = false;

std::uint32_t gzip_crc(std::uint32_t crc, std::string_view text) {
    if (text.empty()) return crc;  // zlib would reset the CRC if given a null pointer
    return static_cast<std::uint32_t>(crc32_z(crc, c_bytes<Bytef>(text.data()), text.size()));
}

std::size_t to_gzip(std::string_view text, std::span<char> bytes, std::vector<std::uint8_t>& /*tables*/) {
    return ZlibStream(ZlibStream::kGzip, 2).deflate_all(text, bytes);
}

}  // namespace spriss
