#include "host/bytes/codecs/gzip.hpp"
#include "host/bytes/codecs/zlib_stream.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasIsal = false;

struct BlockInflater::State {
    ZlibStream zlib{ZlibStream::kRaw};
};

BlockInflater::BlockInflater() : state_(std::make_unique<State>()) {}

BlockInflater::~BlockInflater() = default;

void BlockInflater::begin(std::string_view window) {
    z_stream& stream = state_->zlib.get();
    inflateReset(&stream);
    if (inflateSetDictionary(&stream, c_bytes<Bytef>(window.data()), static_cast<uInt>(window.size())) !=
        Z_OK)
        throw std::bad_alloc();
}

std::optional<BlockInflater::Step> BlockInflater::step(std::string_view input, unsigned used,
                                                       std::span<char> output) {
    z_stream& stream = state_->zlib.aim(input.substr(1), output);
    inflatePrime(&stream, -1, 0);  // drops the bits that it holds, which are given again
    inflatePrime(&stream, static_cast<int>(8 - used), static_cast<std::uint8_t>(input[0]) >> used);
    const int status = ::inflate(&stream, Z_BLOCK);
    if (status != Z_OK && status != Z_BUF_ERROR) return std::nullopt;
    // Bits 0 to 5: how many bits it holds unused. Bit 7: the block has ended.
    const auto state = static_cast<unsigned>(stream.data_type);
    return Step{8 * std::uint64_t{stream.avail_in} + state % 64, stream.avail_out, (state & 128) != 0};
}

std::uint32_t gzip_crc(std::uint32_t crc, std::string_view text) {
    if (text.empty()) return crc;  // a null pointer would reset it
    return static_cast<std::uint32_t>(crc32_z(crc, c_bytes<Bytef>(text.data()), text.size()));
}

std::size_t to_gzip(std::string_view text, std::span<char> bytes, std::vector<std::uint8_t>& /*tables*/) {
    return ZlibStream(ZlibStream::kGzip, 2).deflate_all(text, bytes);
}

}  // namespace spriss
