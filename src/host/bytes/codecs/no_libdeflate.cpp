#include "host/bytes/codecs/members.hpp"
#include "host/bytes/codecs/zlib_stream.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasLibdeflate = false;

MemberInflater make_member_inflater() {
    return [zlib = std::make_shared<ZlibStream>(ZlibStream::kGzip)](std::string_view member,
                                                                    std::span<char> text) {
        z_stream& stream = zlib->aim(member, text);
        inflateReset(&stream);
        return ::inflate(&stream, Z_FINISH) == Z_STREAM_END && stream.avail_out == 0;
    };
}

MemberDeflater make_member_deflater(int level) {
    return [zlib = std::make_shared<ZlibStream>(ZlibStream::kRaw, level)](
               std::string_view text, std::span<char> bytes) { return zlib->deflate_all(text, bytes); };
}

}  // namespace spriss
