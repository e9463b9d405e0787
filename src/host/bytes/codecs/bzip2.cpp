#include <new>

#include <bzlib.h>

#include "host/bytes/codecs/codec.hpp"

namespace spriss {
namespace {

class Bzip2Decoder final : public Decoder {
public:
    static constexpr std::string_view kName = "bzip2";

    explicit Bzip2Decoder(std::uint64_t /*max_window*/) {
        if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }

    Step step(std::string_view input, std::span<char> output) override {
        state_.next_in = c_bytes<char>(input.data());
        state_.avail_in = static_cast<unsigned>(input.size());
        state_.next_out = output.data();
        state_.avail_out = static_cast<unsigned>(output.size());
        const int status = BZ2_bzDecompress(&state_);
        if (status < 0) throw_corrupt(kName, "bad block or checksum");
        return {state_.avail_in, state_.avail_out, status == BZ_STREAM_END};
    }

private:
    bz_stream state_{};
    std::unique_ptr<bz_stream, decltype(&BZ2_bzDecompressEnd)> owner_{&state_, BZ2_bzDecompressEnd};
};

std::size_t to_bzip2(std::string_view text, std::span<char> bytes) {
    constexpr int kLevel = 6;  // cuts 1 MB of text into two similar blocks, and needs 5 MB of memory
    auto size = static_cast<unsigned>(bytes.size());
    const int status = BZ2_bzBuffToBuffCompress(bytes.data(), &size, c_bytes<char>(text.data()),
                                                static_cast<unsigned>(text.size()), kLevel, 0, 0);
    return status == BZ_OK ? size : 0;
}

}  // namespace

const bool kHasBzip2 = true;
const Codec kBzip2Codec{kBzip2, make_decoder<Bzip2Decoder>, to_bzip2};

}  // namespace spriss
