#include "host/skim/window.hpp"

#include <fmt/format.h>

#include "host/bytes/bgzf.hpp"
#include "host/reads/bam_parser.hpp"
#include "host/reads/text_parser.hpp"
#include "host/skim/record_starts.hpp"

namespace spriss {
namespace {

// A guess at how much text is needed past a window's end. The next record starts half a record away on
// average, and recognizing it takes its header and its sequence.
std::size_t text_after_window(const FileLayout& layout) {
    return static_cast<std::size_t>(2 * layout.record_bytes * layout.expansion) + 128;
}

void parse_whole(RecordParser& parser, std::string_view records, ReadBlock& block) {
    parser.feed(records, block);
    parser.end_input(block);
}

}  // namespace

double FileLayout::grain() const { return bgzf ? real(kBgzfMostBytes) / std::max(1.0, expansion) : 4 * kKiB; }

double FileLayout::lead() const { return bgzf ? (grain() + WindowText::kSearchBytes) / 2 : 0; }

double FileLayout::overhang() const {
    return real(text_after_window(*this)) / expansion + (bgzf ? grain() / 2 : 0);
}

void Window::read(const InputReader& file, const FileLayout& layout, std::uint64_t begin, std::uint64_t end,
                  const ParseSettings& settings) {
    block.clear();
    try {
        text_.open(file, layout.bgzf, begin, end, text_after_window(layout));
        const bool is_bam = layout.format == ReadFormat::bam;
        const std::size_t first = begin == 0 && !is_bam ? 0 : record_after(text_.begin(), layout);
        const std::size_t last = std::max(first, record_after(text_.end(), layout));
        // A hole, as an unfinished download leaves, would pass for the middle of a long line.
        if (!is_bam && text_.text().substr(0, first).find('\0') != std::string_view::npos)
            throw InputFault("it holds zero bytes");
        const std::string_view records = text_.text().substr(first, last - first);
        if (is_bam) {
            BamParser parser(settings, nullptr);
            parser.skip_header();
            parse_whole(parser, records, block);
        } else {
            TextParser parser(layout.format, settings);
            parse_whole(parser, records, block);
        }
    } catch (const WindowText::TooLong&) {
        throw CannotSkim(fmt::format("{} has records that are too long", file.name()));
    } catch (const InputFault& fault) {
        const std::string_view cause = fault.what();
        throw CannotSkim(fmt::format("{} cannot be read from near byte {} ({})", file.name(), begin,
                                     cause.substr(0, cause.find(". "))));
    }
}

std::size_t Window::record_after(std::size_t offset, const FileLayout& layout) {
    for (std::size_t more = text_after_window(layout) / 2;; more *= 2) {
        if (const auto start = next_record(layout.format, text_.text(), offset, text_.ended())) return *start;
        text_.extend(more);
    }
}

}  // namespace spriss
