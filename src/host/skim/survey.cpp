#include "host/skim/survey.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "host/bytes/bgzf.hpp"
#include "host/bytes/compression.hpp"
#include "host/reads/bam_layout.hpp"
#include "host/reads/content_signs.hpp"
#include "host/reads/open_reads.hpp"

namespace spriss {
namespace {

class Surveyor {
public:
    Surveyor(const Input& input, const ParseSettings& settings, std::uint64_t& bytes_read)
        : file_(input, nullptr), settings_(settings), bytes_read_(bytes_read) {
        layout_.size = input.size().value_or(0);
        file_.will_jump();
    }

    FileLayout run() {
        const std::string head = first_text();
        if (head.empty()) return {};
        const std::optional<ReadFormat> format = format_of(head);
        if (!format) refuse(head.starts_with("CRAM") ? "is CRAM" : "is not FASTA, FASTQ or BAM");
        layout_.format = *format;
        if (format == ReadFormat::bam && is_sorted(head)) refuse("is sorted by coordinate");
        // A cut file is the commonest damage, and it shows at the end.
        read(layout_.size - measure_records(), layout_.size);
        if (layout_.bgzf && raw(layout_.size - kBgzfEnd.size(), kBgzfEnd.size()) != kBgzfEnd) {
            if (format != ReadFormat::fastq) refuse("has no end marker");
            file_.input().warn(kNoBgzfEnd);
        }
        return layout_;
    }

private:
    static constexpr std::size_t kLookBytes = 8 * kKiB;

    [[noreturn]] void refuse(std::string_view why) const {
        throw CannotSkim(fmt::format("{} {}", file_.name(), why));
    }

    static bool is_sorted(std::string_view bam) {
        const std::string_view header = bam.substr(std::min<std::size_t>(8, bam.size()));
        return header_field(header.substr(0, header.find_first_of("\r\n")), "SO") == "coordinate";
    }

    std::string raw(std::uint64_t offset, std::size_t size) {
        std::string bytes(size, '\0');
        bytes.resize(file_.input().open().read_at(offset, bytes));
        bytes_read_ += bytes.size();
        return bytes;
    }

    // Empty if the file holds nothing.
    std::string first_text() {
        std::string head = raw(0, kKiB);
        if (head.empty() || head == kBgzfEnd) return {};
        if (layout_.size == 0) refuse("does not say how large it is");
        layout_.bgzf = bgzf_member_size(head) != 0;
        if (!layout_.bgzf) {
            if (const std::optional<Compression> compression = detect_compression(head))
                refuse(
                    fmt::format("is a {} stream, which can be read only from its start", name(*compression)));
            return head;
        }
        try {
            WindowText text;
            text.open(file_, true, 0, 1, 0);
            if (text.text().empty()) text.extend(1);
            bytes_read_ += text.bytes_read();
            return std::string(text.text().substr(0, kKiB));
        } catch (const InputFault&) {
            refuse("is damaged");
        } catch (const WindowText::TooLong&) {
            refuse("begins with no text");
        }
    }

    void read(std::uint64_t begin, std::uint64_t end) {
        window_.read(file_, layout_, begin, end, settings_);
        bytes_read_ += window_.text().bytes_read();
    }

    // Estimates the mean record size from the first few records. Returns how many bytes of the file that
    // took.
    std::uint64_t measure_records() {
        constexpr std::size_t kEnough = 8;
        for (std::uint64_t bytes = kLookBytes;; bytes *= 2) {
            bytes = std::min(bytes, layout_.size);
            read(0, bytes);
            const std::size_t records = window_.block.reads.size();
            layout_.expansion = real(window_.text().end() + 1) / real(bytes + 1);
            layout_.record_bytes = real(bytes) / real(std::max<std::size_t>(1, records));
            if (records >= kEnough || bytes == layout_.size) {
                check_first_text(file_.input(), layout_.format, window_.text().text());
                check_block(file_.input(), window_.block);
                return bytes;
            }
            if (window_.text().end() >= kMiB) refuse("has records that are too long");
        }
    }

    InputReader file_;
    const ParseSettings& settings_;
    std::uint64_t& bytes_read_;
    FileLayout layout_;
    Window window_;
};

}  // namespace

FileLayout survey(const Input& input, const ParseSettings& settings, std::uint64_t& bytes_read) {
    return Surveyor(input, settings, bytes_read).run();
}

}  // namespace spriss
