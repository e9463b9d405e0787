#include "host/bytes/codecs/codec.hpp"

#include <fmt/format.h>

#include "host/system/memory.hpp"

namespace spriss {

const Codec* codec_of(Compression compression) {
    if (compression == Compression::zstd) return &kZstdCodec;
    if (compression == Compression::bzip2) return &kBzip2Codec;
    return compression == Compression::xz ? &kXzCodec : nullptr;
}

void throw_window(std::string_view format, std::uint64_t max_window) {
    throw InputFault(
        fmt::format("the {} stream needs a window over {}, the most that this run can give it. Raise "
                    "--memory, lower --threads, or decompress it into a pipe",
                    format, format_size(max_window)));
}

}  // namespace spriss
