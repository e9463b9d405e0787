#include "host/bytes/unwrap.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/decompress.hpp"
#include "host/bytes/encoding.hpp"

namespace spriss {
namespace {

constexpr unsigned kMaxLayers = 4;
constexpr std::size_t kMaxTextBytes = 16 * kMiB;
constexpr std::size_t kMaxLineBytes = 64 * kKiB;

class TidyLines final : public ByteSource {
public:
    explicit TidyLines(std::unique_ptr<Stream> text) : text_(std::move(text)) {}

    std::size_t read(std::span<char> into) override {
        while (true) {
            if (blanks_ == 0) blanks_ = inner_blanks();
            const std::string_view text = text_->peek(1).substr(0, into.size());
            if (text.empty()) return 0;
            const std::size_t size = blanks_ > 0 ? std::min(blanks_, text.size()) : visible_prefix(text);
            if (size > 0) {
                blanks_ -= std::min(blanks_, size);
                in_line_ = true;
                text.copy(into.data(), size);
                text_->skip(size);
                return size;
            }
            text_->skip(1);
            into[0] = '\n';
            if (std::exchange(in_line_, false)) return 1;
        }
    }

private:
    // Up to the end of the line, less its last blanks.
    static std::size_t visible_prefix(std::string_view text) {
        const std::string_view line = text.substr(0, text.find('\n'));
        return line.substr(0, line.find('\r')).find_last_not_of(" \t") + 1;
    }

    // Counts the blanks that come next, if text follows them on their line. If they end the line, it skips
    // them and returns 0.
    std::size_t inner_blanks() {
        for (std::size_t blanks = 0; blanks < kMaxLineBytes; ++blanks) {
            const std::string_view next = text_->peek(blanks + 1).substr(blanks, 1);
            if (next == " " || next == "\t") continue;
            if (!next.empty() && next != "\r" && next != "\n") return blanks;
            text_->skip(blanks);
            return 0;
        }
        return kMaxLineBytes;
    }

    std::unique_ptr<Stream> text_;
    std::size_t blanks_ = 0;
    bool in_line_ = false;
};

}  // namespace

bool unwrap_layer(std::unique_ptr<Stream>& stream, std::uint64_t max_window, unsigned& layers) {
    const std::string_view head = stream->peek(10);
    if (std::optional<Compression> compression = detect_compression(head)) {
        if (is_bgzf(*stream)) compression = Compression::bgzf;
        stream = stream_of(decompress(*compression, std::move(stream), max_window));
    } else if (const char* encoding = detect_utf16(head)) {
        stream = stream_of(recode(encoding, std::move(stream)));
    } else {
        if (head.starts_with(kByteOrderMark)) stream->skip(kByteOrderMark.size());
        return false;
    }
    if (++layers > kMaxLayers) {
        throw InputFault(
            fmt::format("it is compressed more than {} times over. Decompress it first", kMaxLayers));
    }
    return true;
}

std::unique_ptr<Stream> unwrap(std::unique_ptr<Stream> stream, std::uint64_t max_window) {
    unsigned layers = 0;
    while (unwrap_layer(stream, max_window, layers)) {
    }
    return stream;
}

void parse_file(const std::string& path, Warnings& warnings, const std::function<void(Stream&)>& parse,
                const Interrupt& interrupt, std::uint64_t max_window) {
    parse_file(Input(path), warnings, parse, interrupt, max_window);
}

void parse_file(const Input& input, Warnings& warnings, const std::function<void(Stream&)>& parse,
                const Interrupt& interrupt, std::uint64_t max_window) {
    InputReader reader(input, interrupt);
    try {
        parse(*unwrap(reader.stream(), max_window));
    } catch (const InputFault& fault) {
        input.check_unchanged();
        throw Error(input.name() + ": " + fault.what());
    }
    input.check_unchanged();
    add_warnings(warnings, input.warnings());
}

std::string read_text(Stream& stream) {
    std::string text;
    for (std::string_view part = stream.peek(1); !part.empty(); part = stream.peek(1)) {
        text += part;
        stream.skip(part.size());
        if (text.size() > kMaxTextBytes) {
            throw InputFault(
                fmt::format("it is over {}, too large for this kind of file", format_size(kMaxTextBytes)));
        }
    }
    return text;
}

std::unique_ptr<ByteSource> tidy_lines(std::unique_ptr<Stream> text) {
    return std::make_unique<TidyLines>(std::move(text));
}

std::optional<std::string_view> LineReader::next() {
    for (std::size_t wanted = 2;;) {
        const std::string_view text = stream_.peek(wanted);
        if (text.empty()) return std::nullopt;
        const auto length = static_cast<std::size_t>(
            std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin());
        if (length > kMaxLineBytes) {
            throw InputFault(
                fmt::format("line {} is longer than {}", number_ + 1, format_size(kMaxLineBytes)));
        }
        // The byte after the line end must be known too, to tell a lone CR from CRLF.
        if (length + 2 <= text.size() || text.size() < wanted) {
            stream_.skip(std::min(text.size(), length + (text.substr(length).starts_with("\r\n") ? 2 : 1)));
            ++number_;
            return text.substr(0, length);
        }
        wanted = text.size() + 1;
    }
}

std::string_view trim(std::string_view text) {
    const auto is_visible = [](char c) { return c > ' ' && c < '\x7f'; };
    for (std::size_t before = 0; text.size() != before && !text.empty();) {
        if (is_visible(text.front()) && is_visible(text.back())) break;
        before = text.size();
        for (const std::string_view blank : {" ", "\t", "\r", "\n", "\x1a", "\xc2\xa0"}) {
            if (text.starts_with(blank)) text.remove_prefix(blank.size());
            if (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

}  // namespace spriss
