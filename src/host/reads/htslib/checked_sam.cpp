#include "host/reads/htslib/checked_sam.hpp"

#include <algorithm>

#include "host/reads/bam_layout.hpp"

namespace spriss {
namespace {

class CheckedSam final : public ByteSource {
public:
    CheckedSam(std::unique_ptr<Stream> stream, ParseSettings settings)
        : stream_(std::move(stream)), settings_(std::move(settings)) {}

    std::size_t read(std::span<char> into) override {
        // The stream may give a line at a time, and each piece costs a system call on its way to htslib.
        const std::size_t size = stream_->read_fully(into);
        if (!in_header_) {
            mend_records(into.first(size));
            return size;
        }
        const std::size_t header = pass_header({into.data(), size});
        try {
            admit_parsed_header(header_bytes_, header_lines_, settings_);
        } catch (const InputFault&) {
            // The rest is measured too, so that the refusal can say what the whole header needs.
            while (in_header_ && pass_header({into.data(), stream_->read(into)}) > 0) {
            }
            admit_parsed_header(header_bytes_, header_lines_, settings_);
            throw;
        }
        mend_records(into.first(size).subspan(header));
        return size;
    }

private:
    // Returns how much of the text is header.
    std::size_t pass_header(std::string_view text) {
        std::size_t size = 0;
        for (; size < text.size(); ++size) {
            if (at_line_start_ && text[size] != '@') break;
            at_line_start_ = text[size] == '\n';
            if (at_line_start_) ++header_lines_;
        }
        in_header_ = size == text.size();
        header_bytes_ += size;
        return size;
    }

    void mend_records(std::span<char> text) {
        constexpr unsigned kTabsBeforeBases = 9;
        // Most text has no U at all. Then tabs need counting only in its last line, which may continue in the
        // next piece.
        const std::string_view all(text.data(), text.size());
        if (const std::size_t last = all.rfind('\n'); last != std::string_view::npos &&
                                                      all.find('U') == std::string_view::npos &&
                                                      all.find('u') == std::string_view::npos) {
            text = text.subspan(last + 1);
            tabs_ = 0;
        }
        while (!text.empty()) {
            const char mark = tabs_ > kTabsBeforeBases ? '\n' : '\t';
            const std::size_t size = std::string_view(text.data(), text.size()).find(mark);
            if (tabs_ == kTabsBeforeBases) {
                for (char& c : text.first(std::min(size, text.size()))) c = (c | 0x20) == 'u' ? 'T' : c;
            }
            if (size == std::string_view::npos) return;
            tabs_ = mark == '\n' ? 0 : tabs_ + 1;
            text = text.subspan(size + 1);
        }
    }

    std::unique_ptr<Stream> stream_;
    ParseSettings settings_;
    std::uint64_t header_bytes_ = 0;
    std::uint64_t header_lines_ = 0;
    bool in_header_ = true;
    bool at_line_start_ = true;
    unsigned tabs_ = 0;  // so far in a record
};

}  // namespace

// The costs for each byte and line were measured with htslib 1.16 on CRAM, whose header it parses twice.
void admit_parsed_header(std::uint64_t bytes, std::uint64_t lines, const ParseSettings& settings) {
    settings.admit_header((9 + (settings.keep_alignments ? BamHeader::kKeptBytesPerByte : 0)) * bytes +
                          320 * lines);
}

std::unique_ptr<ByteSource> checked_sam(std::unique_ptr<Stream> stream, const ParseSettings& settings) {
    return std::make_unique<CheckedSam>(std::move(stream), settings);
}

}  // namespace spriss
