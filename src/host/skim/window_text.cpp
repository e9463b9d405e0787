#include "host/skim/window_text.hpp"

#include <algorithm>

#include "host/bytes/bgzf.hpp"

namespace spriss {

void WindowText::open(const InputReader& file, bool bgzf, std::uint64_t begin, std::uint64_t end,
                      std::size_t more) {
    file_ = &file;
    file_size_ = file.size().value_or(0);
    bgzf_ = bgzf;
    next_ = raw_at_ = begin;
    raw_.clear();
    chunk_.resize(0);
    begin_ = 0;
    end_ = end - begin;
    if (!bgzf) {
        extend(end_ + more);
        return;
    }
    raw_from(begin, end - begin + kBgzfHeaderBytes);
    find_member(begin);
    while (next_ < end) {
        const std::uint64_t start = next_;
        const std::size_t before = text().size();
        add_member();
        const auto in_text = [&](std::uint64_t offset) {
            return before + (offset - start) * (text().size() - before) / (next_ - start);
        };
        if (start <= begin) begin_ = in_text(begin);
        end_ = in_text(std::min(end, next_));
    }
}

void WindowText::extend(std::size_t more) {
    const std::size_t before = text().size();
    if (bgzf_) {
        while (!ended() && text().size() < before + more) add_member();
        return;
    }
    if (before >= kMostText) throw TooLong();
    const std::size_t size = std::min({more, file_size_ - next_, kMostText - before});
    file_->read_at(next_, chunk_.resize(before + size).last(size));
    next_ += size;
}

// Short only at the end of the file.
std::string_view WindowText::raw_from(std::uint64_t offset, std::size_t size) {
    const std::size_t held = raw_.size();
    if (const std::size_t wanted = std::min(offset + size, file_size_) - raw_at_; wanted > held) {
        raw_.resize(wanted);
        file_->read_at(raw_at_ + held, std::span(raw_).subspan(held));
    }
    return std::string_view(raw_).substr(offset - raw_at_);
}

// Searches backwards for the BGZF member that holds `offset`. Other bytes cannot pass for one, because a
// header has ten fixed bytes, and the member's checksum is verified when it is inflated.
void WindowText::find_member(std::uint64_t offset) {
    for (std::uint64_t last = offset; offset - last < kBgzfMostBytes;) {
        const std::string_view raw = raw_;
        for (std::size_t at = last - raw_at_ + 1; at-- > 0;) {
            if (raw[at] != kBgzfEnd[0] || raw_at_ + at + bgzf_member_size(raw.substr(at)) <= offset) continue;
            next_ = raw_at_ + at;
            return;
        }
        if (raw_at_ == 0) break;
        last = raw_at_ - 1;
        const std::size_t step = std::min<std::uint64_t>(raw_at_, kSearchBytes);
        raw_.insert(0, step, '\0');
        file_->read_at(raw_at_ -= step, std::span(raw_).first(step));
    }
    throw InputFault("it is not BGZF throughout");
}

void WindowText::add_member() {
    if (std::max(text().size(), raw_.size()) >= kMostText) throw TooLong();
    const std::size_t size = bgzf_member_size(raw_from(next_, kBgzfHeaderBytes));
    if (size == 0) throw InputFault("it is not BGZF throughout");
    inflate_bgzf_member(raw_from(next_, size + kBgzfHeaderBytes), chunk_);
    next_ += size;
}

}  // namespace spriss
