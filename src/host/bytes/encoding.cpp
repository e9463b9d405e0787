#include "host/bytes/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include <fmt/format.h>

namespace spriss {
namespace {

class Recoder final : public ByteSource {
public:
    Recoder(const char* encoding, std::unique_ptr<Stream> source)
        : encoding_(encoding), source_(std::move(source)) {
        iconv_t converter = iconv_open("UTF-8", encoding);
        if (reinterpret_cast<std::intptr_t>(converter) == -1) {
            throw InputFault(
                fmt::format("this system cannot read {} text. Save the file as UTF-8", encoding));
        }
        converter_.reset(converter);
    }

    // Goes through a buffer of its own, since `into` may be too small for one character.
    std::size_t read(std::span<char> into) override {
        if (ready_.empty()) convert();
        const std::size_t size = ready_.copy(into.data(), into.size());
        ready_.remove_prefix(size);
        return size;
    }
    void tolerate(const std::string& flaw) override { source_->tolerate(flaw); }

private:
    void convert() {
        const std::string_view input = source_->peek(4);  // the longest character
        if (input.empty()) return;
        char* in = const_cast<char*>(input.data());  // NOLINT(*-const-cast): iconv only reads it
        std::size_t in_left = input.size();
        char* out = buffer_.data();
        std::size_t out_left = buffer_.size();
        iconv(converter_.get(), &in, &in_left, &out, &out_left);
        if (out == buffer_.data()) {
            throw InputFault(fmt::format("the {} text is {}. Save the file as UTF-8", encoding_,
                                         errno == EINVAL ? "truncated inside a character" : "not valid"));
        }
        source_->skip(input.size() - in_left);
        ready_ = {buffer_.data(), out};
    }

    const char* encoding_;
    std::unique_ptr<Stream> source_;
    std::unique_ptr<void, decltype(&iconv_close)> converter_{nullptr, iconv_close};
    std::array<char, 1 << 14> buffer_{};
    std::string_view ready_;
};

}  // namespace

const char* detect_utf16(std::string_view head) {
    if (head.starts_with("\xff\xfe")) return "UTF-16LE";
    if (head.starts_with("\xfe\xff")) return "UTF-16BE";
    if (head.size() < 4) return nullptr;
    if (head[0] > 0 && head[1] == 0 && head[2] > 0 && head[3] == 0) return "UTF-16LE";
    if (head[0] == 0 && head[1] > 0 && head[2] == 0 && head[3] > 0) return "UTF-16BE";
    return nullptr;
}

std::unique_ptr<ByteSource> recode(const char* encoding, std::unique_ptr<Stream> source) {
    return std::make_unique<Recoder>(encoding, std::move(source));
}

bool is_utf8(std::string_view text) {
    if (std::ranges::all_of(text, [](unsigned char c) { return c < 128; })) return true;
    Recoder check("UTF-8", stream_of(std::make_unique<MemorySource>(std::string(text))));
    std::string copy(text.size() + 1, '\0');
    try {
        return check.read_fully(copy) == text.size();
    } catch (const InputFault&) {
        return false;
    }
}

}  // namespace spriss
