#include "host/bytes/byte_source.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include <fmt/format.h>

#include "host/system/memory.hpp"

namespace spriss {

void throw_cut_short(std::string_view format) {
    throw InputFault(fmt::format("the {} stream is truncated. Download or copy the file again", format));
}

void throw_corrupt(std::string_view format, std::string_view detail) {
    throw InputFault(
        fmt::format("the {} stream is corrupt ({}). Download or copy the file again", format, detail));
}

void throw_joined(std::string_view sign) {
    throw InputFault(fmt::format("{}. Files seem to have been joined, as by cat: give them apart", sign));
}

std::size_t ByteSource::read_fully(std::span<char> into) {
    std::size_t done = 0;
    while (done < into.size()) {
        const std::size_t got = read(into.subspan(done));
        if (got == 0) break;
        done += got;
    }
    return done;
}

std::string_view Stream::peek(std::size_t size) {
    constexpr std::size_t kReadAhead = 64 * kKiB;
    if (end_ - begin_ < size && !ended_) {
        std::memmove(buffer_.data(), &buffer_[begin_], end_ - begin_);
        end_ -= std::exchange(begin_, 0);
        buffer_.resize(std::max(buffer_.size(), size + kReadAhead));
        while (end_ < size && !ended_) {
            const std::size_t got = source_->read(std::span(buffer_).subspan(end_));
            ended_ = got == 0;
            end_ += got;
        }
    }
    return std::string_view(buffer_).substr(begin_, end_ - begin_);
}

std::size_t Stream::read(std::span<char> into) {
    if (begin_ == end_) {
        const std::size_t got = ended_ ? 0 : source_->read(into);
        ended_ = got == 0;
        return got;
    }
    const std::size_t size = buffer_.copy(into.data(), std::min(into.size(), end_ - begin_), begin_);
    begin_ += size;
    return size;
}

std::size_t MemorySource::read(std::span<char> into) {
    const std::size_t size = bytes_.copy(into.data(), std::min(into.size(), step_), done_);
    done_ += size;
    return size;
}

}  // namespace spriss
