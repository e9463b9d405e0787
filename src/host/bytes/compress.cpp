#include "host/bytes/compress.hpp"

#include <memory>

#include <bzlib.h>
#include <fmt/core.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <zstd.h>

#include "host/bytes/bgzf.hpp"
#include "host/system/memory.hpp"
#include "spriss/error.hpp"

namespace spriss {
namespace {

// Each fills the start of `bytes`, and returns the size, or 0 if it failed.
std::size_t to_gzip(Member& member) {
    member.tables.assign(ISAL_DEF_LVL2_DEFAULT, 0);
    const auto stream = std::make_unique<isal_zstream>();
    isal_deflate_stateless_init(stream.get());
    stream->level = 2;
    stream->level_buf = member.tables.data();
    stream->level_buf_size = static_cast<std::uint32_t>(member.tables.size());
    stream->gzip_flag = IGZIP_GZIP;
    stream->end_of_stream = 1;
    stream->next_in = c_bytes<std::uint8_t>(member.text.data());
    stream->avail_in = static_cast<std::uint32_t>(member.text.size());
    stream->next_out = c_bytes<std::uint8_t>(member.bytes.data());
    stream->avail_out = static_cast<std::uint32_t>(member.bytes.size());
    return isal_deflate_stateless(stream.get()) == COMP_OK ? stream->total_out : 0;
}

std::size_t to_zstd(Member& member) {
    const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
    if (!context) return 0;
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
    const std::size_t size = ZSTD_compress2(context.get(), member.bytes.data(), member.bytes.size(),
                                            member.text.data(), member.text.size());
    return ZSTD_isError(size) != 0 ? 0 : size;
}

std::size_t to_bzip2(Member& member) {
    constexpr int kLevel = 6;  // two even blocks, in 5 MB
    auto size = static_cast<unsigned>(member.bytes.size());
    const int status = BZ2_bzBuffToBuffCompress(member.bytes.data(), &size, member.text.data(),
                                                static_cast<unsigned>(member.text.size()), kLevel, 0, 0);
    return status == BZ_OK ? size : 0;
}

std::size_t to_xz(Member& member) {
    constexpr unsigned kLevel = 0;  // 3 MB. The next takes 9, which a thread may not have
    std::size_t size = 0;
    const lzma_ret status = lzma_easy_buffer_encode(
        kLevel, LZMA_CHECK_CRC64, nullptr, c_bytes<std::uint8_t>(member.text.data()), member.text.size(),
        c_bytes<std::uint8_t>(member.bytes.data()), &size, member.bytes.size());
    return status == LZMA_OK ? size : 0;
}

}  // namespace

void Member::compress(Compression compression) {
    if (compression == Compression::bgzf) {
        bytes.clear();
        append_bgzf(text, bytes);
        return;
    }
    bytes.resize(text.size() + text.size() / 8 + kKiB);
    if (compression == Compression::gzip) bytes.resize(to_gzip(*this));
    if (compression == Compression::zstd) bytes.resize(to_zstd(*this));
    if (compression == Compression::bzip2) bytes.resize(to_bzip2(*this));
    if (compression == Compression::xz) bytes.resize(to_xz(*this));
    if (bytes.empty()) throw Error(fmt::format("{} compression failed", name(compression)));
}

}  // namespace spriss
