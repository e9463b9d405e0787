#include <algorithm>
#include <bit>
#include <new>

#include <zstd.h>
#include <zstd_errors.h>

#include "host/bytes/codecs/codec.hpp"

namespace spriss {
namespace {

class ZstdDecoder final : public Decoder {
public:
    static constexpr std::string_view kName = "zstd";

    explicit ZstdDecoder(std::uint64_t max_window) : max_window_(std::bit_floor(max_window)) {
        if (!context_) throw std::bad_alloc();
        ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                               std::min(31, std::countr_zero(max_window_)));
    }

    Step step(std::string_view input, std::span<char> output) override {
        ZSTD_inBuffer in{input.data(), input.size(), 0};
        ZSTD_outBuffer out{output.data(), output.size(), 0};
        const std::size_t status = ZSTD_decompressStream(context_.get(), &out, &in);
        if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
            throw_window(kName, max_window_);
        if (ZSTD_isError(status) != 0) throw_corrupt(kName, ZSTD_getErrorName(status));
        return {in.size - in.pos, out.size - out.pos, status == 0};
    }

private:
    std::uint64_t max_window_;
    std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

std::size_t to_zstd(std::string_view text, std::span<char> bytes) {
    const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
    if (!context) return 0;
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
    const std::size_t size =
        ZSTD_compress2(context.get(), bytes.data(), bytes.size(), text.data(), text.size());
    return ZSTD_isError(size) != 0 ? 0 : size;
}

}  // namespace

const bool kHasZstd = true;
const Codec kZstdCodec{kZstd, make_decoder<ZstdDecoder>, to_zstd};

}  // namespace spriss
