#include "host/bytes/compress.hpp"

#include <fmt/format.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/codecs/codec.hpp"
#include "host/bytes/codecs/gzip.hpp"
#include "host/bytes/file_name.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {

std::optional<Compression> output_compression(const std::string& path) {
    const std::optional<Compression> compression = kind_of_name(path).compression;
    if (!compression) return std::nullopt;
    const Codec* codec = codec_of(*compression);
    if (codec != nullptr && !codec->library.present)
        throw Error(codec->library.refusal(fmt::format("{}: writing {}", path, name(*compression))));
    return compression;
}

void Member::compress(Compression compression) {
    if (compression == Compression::bgzf) {
        bytes.clear();
        append_bgzf(text, bytes);
        return;
    }
    bytes.resize(text.size() + text.size() / 8 + kKiB);
    const Codec* codec = codec_of(compression);
    bytes.resize(codec != nullptr ? codec->compress(text, bytes) : to_gzip(text, bytes, tables));
    if (bytes.empty()) throw Error(fmt::format("{} compression failed", name(compression)));
}

}  // namespace spriss
