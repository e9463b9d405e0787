#include <libdeflate.h>

#include <memory>
#include <new>

#include "host/bytes/codecs/members.hpp"
#include "host/system/libraries.hpp"

namespace spriss {

const bool kHasLibdeflate = true;

MemberInflater make_member_inflater() {
    const std::shared_ptr<libdeflate_decompressor> state(libdeflate_alloc_decompressor(),
                                                         libdeflate_free_decompressor);
    if (!state) throw std::bad_alloc();
    return [state](std::string_view member, std::span<char> text) {
        return libdeflate_gzip_decompress(state.get(), member.data(), member.size(), text.data(), text.size(),
                                          nullptr) == LIBDEFLATE_SUCCESS;
    };
}

MemberDeflater make_member_deflater(int level) {
    const std::shared_ptr<libdeflate_compressor> state(libdeflate_alloc_compressor(level),
                                                       libdeflate_free_compressor);
    if (!state) throw std::bad_alloc();
    return [state](std::string_view text, std::span<char> bytes) {
        return libdeflate_deflate_compress(state.get(), text.data(), text.size(), bytes.data(), bytes.size());
    };
}

}  // namespace spriss
