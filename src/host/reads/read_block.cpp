#include "host/reads/read_block.hpp"

#include "host/system/memory.hpp"

namespace spriss {
namespace {

constexpr std::size_t kTextSlabBytes = 320 * kKiB;
// `clear` keeps a slab up to this size for reuse. That covers one chunk's piece of a chromosome, but frees
// the memory of a whole one.
constexpr std::size_t kMaxKeptBytes = 6 * kMiB;

}  // namespace

void ReadBlock::clear() {
    has_duplex_parent = lacks_qualities = false;
    reads.clear();
    texts.clear();
    statistics = {};
    slabs_.resize(!slabs_.empty() && slabs_[0].capacity() <= kMaxKeptBytes ? 1 : 0);
    used_ = 0;
}

std::span<char> ReadBlock::room(std::size_t size) {
    if (slabs_.empty() || used_ + size + kTextSlack > slabs_.back().capacity()) {
        // An unused slab that is too small is freed, but only if there are no reads: an empty read may point
        // into it.
        if (slabs_.size() == 1 && used_ == 0 && reads.empty() && size > kTextSlabBytes) slabs_.clear();
        slabs_.emplace_back().reserve(std::max(kTextSlabBytes, size + size / 8 + kTextSlack));
        used_ = 0;
    }
    std::vector<char>& slab = slabs_.back();
    used_ += size;
    if (slab.size() < used_) slab.resize(used_);
    return std::span(slab).first(used_).last(size);
}

std::string_view ReadBlock::keep(std::string_view text) {
    char* copy = room(text.size()).data();
    return {copy, text.copy(copy, text.size())};
}

}  // namespace spriss
