#include "host/bytes/decompress.hpp"

#include <algorithm>
#include <bit>
#include <new>

#include <bzlib.h>
#include <fmt/core.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/inflate/serial.hpp"
#include "host/system/memory.hpp"

namespace spriss {
namespace {

struct Step {
    std::size_t input_left;
    std::size_t output_left;
    bool member_ended;
};

[[noreturn]] void throw_window(std::string_view format, std::uint64_t max_window) {
    throw InputFault(
        fmt::format("the {} stream needs a window over {}, the most that this run can give it. Raise "
                    "--memory, lower --threads, or decompress it into a pipe",
                    format, format_size(max_window)));
}

// Each class below decodes one member.
class Zstd {
public:
    static constexpr std::string_view kName = "zstd";

    explicit Zstd(std::uint64_t max_window) : max_window_(std::bit_floor(max_window)) {
        if (!context_) throw std::bad_alloc();
        ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax,
                               std::min(31, std::countr_zero(max_window_)));
    }

    Step step(std::string_view input, std::span<char> output) {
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

class Bzip2 {
public:
    static constexpr std::string_view kName = "bzip2";

    explicit Bzip2(std::uint64_t /*max_window*/) {
        if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }

    Step step(std::string_view input, std::span<char> output) {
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

class Xz {
public:
    static constexpr std::string_view kName = "xz";

    explicit Xz(std::uint64_t max_window) : max_window_(max_window) {
        if (lzma_stream_decoder(&state_, max_window, 0) != LZMA_OK) throw std::bad_alloc();
    }

    Step step(std::string_view input, std::span<char> output) {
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

template <class Member>
class Decompressor final : public ByteSource {
public:
    Decompressor(Compression compression, std::unique_ptr<Stream> source, std::uint64_t max_window)
        : gap_(compression), source_(std::move(source)), max_window_(max_window) {}

    std::size_t read(std::span<char> into) override {
        while (member_ || start_member()) {
            const std::string_view input = source_->peek(1);
            const Step step = member_->step(input, into);
            source_->skip(input.size() - step.input_left);
            if (step.member_ended) member_.reset();
            if (step.output_left < into.size()) return into.size() - step.output_left;
            if (input.empty() && !step.member_ended) throw_cut_short(Member::kName);
        }
        return 0;
    }
    void tolerate(const std::string& flaw) override { source_->tolerate(flaw); }

private:
    bool start_member() {
        while (const std::size_t size = gap_.next(*source_)) source_->skip(size);
        if (source_->peek(1).empty()) return false;
        member_ = std::make_unique<Member>(max_window_);
        return true;
    }

    Gap gap_;
    std::unique_ptr<Stream> source_;
    std::uint64_t max_window_;
    std::unique_ptr<Member> member_;
};

}  // namespace

std::unique_ptr<ByteSource> decompress(Compression compression, std::unique_ptr<Stream> source,
                                       std::uint64_t max_window) {
    switch (compression) {
        case Compression::gzip:
            return inflate::gunzip(std::move(source));
        case Compression::bgzf:
            return bgzf_text(std::move(source));
        case Compression::zstd:
            return std::make_unique<Decompressor<Zstd>>(compression, std::move(source), max_window);
        case Compression::bzip2:
            return std::make_unique<Decompressor<Bzip2>>(compression, std::move(source), max_window);
        case Compression::xz:
            break;
    }
    return std::make_unique<Decompressor<Xz>>(compression, std::move(source), max_window);
}

}  // namespace spriss
