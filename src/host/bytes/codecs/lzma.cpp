#include <new>

#include <lzma.h>

#include "host/bytes/codecs/codec.hpp"

namespace spriss {
namespace {

class XzDecoder final : public Decoder {
public:
    static constexpr std::string_view kName = "xz";

    explicit XzDecoder(std::uint64_t max_window) : max_window_(max_window) {
        if (lzma_stream_decoder(&state_, max_window, 0) != LZMA_OK) throw std::bad_alloc();
    }

    Step step(std::string_view input, std::span<char> output) override {
        state_.next_in = c_bytes<std::uint8_t>(input.data());
        state_.avail_in = input.size();
        state_.next_out = c_bytes<std::uint8_t>(output.data());
        state_.avail_out = output.size();
        const lzma_ret status = lzma_code(&state_, LZMA_RUN);
        if (status == LZMA_MEMLIMIT_ERROR) throw_window(kName, max_window_);
        if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) {
            throw_corrupt(kName, "bad block or checksum");
        }
        return {state_.avail_in, state_.avail_out, status == LZMA_STREAM_END};
    }

private:
    std::uint64_t max_window_;
    lzma_stream state_{};
    std::unique_ptr<lzma_stream, decltype(&lzma_end)> owner_{&state_, lzma_end};
};

std::size_t to_xz(std::string_view text, std::span<char> bytes) {
    // Level 0 needs 3 MB of memory. Level 1 needs 9 MB, which may exceed a thread's share.
    constexpr unsigned kLevel = 0;
    std::size_t size = 0;
    const lzma_ret status =
        lzma_easy_buffer_encode(kLevel, LZMA_CHECK_CRC64, nullptr, c_bytes<std::uint8_t>(text.data()),
                                text.size(), c_bytes<std::uint8_t>(bytes.data()), &size, bytes.size());
    return status == LZMA_OK ? size : 0;
}

}  // namespace

const bool kHasLzma = true;
const Codec kXzCodec{kLzma, make_decoder<XzDecoder>, to_xz};

}  // namespace spriss
