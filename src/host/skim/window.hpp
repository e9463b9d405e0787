// Reading records from the middle of a file.
#pragma once

#include <cstdint>
#include <stdexcept>

#include "host/reads/record_parser.hpp"
#include "host/skim/window_text.hpp"

namespace spriss {

// Thrown when the files must be read whole. Its message is the reason, as a clause that goes into a note.
class CannotSkim : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

// What is known of a file that can be entered anywhere.
struct FileLayout {
    std::uint64_t size = 0;
    ReadFormat format = ReadFormat::fastq;
    bool bgzf = false;
    double expansion = 1;     // text for each byte of the file
    double record_bytes = 1;  // of the file, on average

    // What has to be read whole, in bytes of the file: a page, or a BGZF member.
    [[nodiscard]] double grain() const;
    // What a window reads before its range, and after it.
    [[nodiscard]] double lead() const;
    [[nodiscard]] double overhang() const;
};

// The records that begin in a range of a file's bytes. If ranges tile the file, each record therefore belongs
// to exactly one of them, whatever its length.
class Window {
public:
    // Throws CannotSkim. Damage is one cause: a scan of the whole file will then say which record it is in.
    void read(const InputReader& file, const FileLayout& layout, std::uint64_t begin, std::uint64_t end,
              const ParseSettings& settings);

    [[nodiscard]] const WindowText& text() const { return text_; }

    ReadBlock block;

private:
    std::size_t record_after(std::size_t offset, const FileLayout& layout);

    WindowText text_;
};

}  // namespace spriss
