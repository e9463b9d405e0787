#pragma once

#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <string_view>

#include <zlib.h>

#include "host/bytes/byte_source.hpp"

namespace spriss {

class ZlibStream {
public:
    // As zlib's `windowBits`.
    static constexpr int kRaw = -15;
    static constexpr int kGzip = 31;

    // To inflate.
    explicit ZlibStream(int wrapping) : owner_(&stream_, inflateEnd) {
        if (inflateInit2(&stream_, wrapping) != Z_OK) throw std::bad_alloc();
    }
    // To deflate.
    ZlibStream(int wrapping, int level) : owner_(&stream_, deflateEnd) {
        if (deflateInit2(&stream_, level, Z_DEFLATED, wrapping, 8, Z_DEFAULT_STRATEGY) != Z_OK)
            throw std::bad_alloc();
    }
    ZlibStream(const ZlibStream&) = delete;
    ZlibStream& operator=(const ZlibStream&) = delete;

    z_stream& get() { return stream_; }

    z_stream& aim(std::string_view input, std::span<char> output) {
        stream_.next_in = c_bytes<Bytef>(input.data());
        stream_.avail_in = static_cast<uInt>(input.size());
        stream_.next_out = c_bytes<Bytef>(output.empty() ? "" : output.data());  // zlib rejects null
        stream_.avail_out = static_cast<uInt>(output.size());
        return stream_;
    }

    // Returns the size, or 0 if it does not fit.
    std::size_t deflate_all(std::string_view text, std::span<char> bytes) {
        deflateReset(&stream_);
        return deflate(&aim(text, bytes), Z_FINISH) == Z_STREAM_END ? stream_.total_out : 0;
    }

private:
    z_stream stream_{};
    std::unique_ptr<z_stream, int (*)(z_stream*)> owner_;
};

}  // namespace spriss
