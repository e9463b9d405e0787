#include "host/reads/read_block.hpp"

#include "host/system/memory.hpp"

namespace spriss {
namespace {

constexpr std::size_t kTextSlabBytes = 320 * kKiB;
// A chunk's piece of a chromosome is worth keeping room for. A whole one is not.
constexpr std::size_t kMaxKeptBytes = 6 * kMiB;

}  // namespace

void ReadBlock::clear() {
    has_duplex_parent = false;
    reads.clear();
    texts.clear();
    statistics = {};
    slabs_.resize(!slabs_.empty() && slabs_[0].capacity() <= kMaxKeptBytes ? 1 : 0);
    if (!slabs_.empty()) slabs_[0].clear();
}

std::span<char> ReadBlock::room(std::size_t size) {
    if (slabs_.empty() || slabs_.back().size() + size + kTextSlack > slabs_.back().capacity()) {
        // An empty slab may still be what an empty read points into.
        if (slabs_.size() == 1 && slabs_[0].empty() && reads.empty() && size > kTextSlabBytes) slabs_.clear();
        slabs_.emplace_back().reserve(std::max(kTextSlabBytes, size + size / 8 + kTextSlack));
    }
    std::vector<char>& slab = slabs_.back();
    slab.resize(slab.size() + size);
    return std::span(slab).last(size);
}

std::string_view ReadBlock::keep(std::string_view text) {
    char* copy = room(text.size()).data();
    return {copy, text.copy(copy, text.size())};
}

}  // namespace spriss
