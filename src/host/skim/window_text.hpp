#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/bytes/chunk_source.hpp"

namespace spriss {

// The text that a range of a regular file's bytes stands for, with as much after it as is asked for. An
// offset inside a BGZF member maps to the same fraction of the member's text. Throws InputFault.
class WindowText {
public:
    // BGZF is searched backwards for a member in steps of this size.
    static constexpr std::size_t kSearchBytes = 4 * kKiB;

    // `more` is a guess at the text that will be wanted after the range. The file must outlive its use here.
    void open(const InputReader& file, bool bgzf, std::uint64_t begin, std::uint64_t end, std::size_t more);
    // Appends about `more` bytes of text, and at least one unless the file has ended.
    void extend(std::size_t more);

    [[nodiscard]] std::string_view text() const { return chunk_.text(); }
    // Where in the text the range begins and ends.
    [[nodiscard]] std::size_t begin() const { return begin_; }
    [[nodiscard]] std::size_t end() const { return end_; }
    [[nodiscard]] bool ended() const { return next_ == file_size_; }
    [[nodiscard]] std::uint64_t bytes_read() const { return bgzf_ ? raw_.size() : text().size(); }

    // No window may grow past this, whatever the memory, so that memory cannot change a result.
    static constexpr std::size_t kMostText = 5 * kMiB;
    struct TooLong : std::exception {};

private:
    std::string_view raw_from(std::uint64_t offset, std::size_t size);
    void find_member(std::uint64_t offset);
    void add_member();

    const InputReader* file_ = nullptr;
    std::uint64_t file_size_ = 0;
    bool bgzf_ = false;
    std::uint64_t next_ = 0;  // in the file, after all that has become text
    std::uint64_t raw_at_ = 0;
    std::string raw_;
    Chunk chunk_;
    std::size_t begin_ = 0;
    std::size_t end_ = 0;
};

}  // namespace spriss
