#include "host/reads/read_block.hpp"

#include "host/system/memory.hpp"

namespace spriss {
namespace {

constexpr std::size_t kTextSlabBytes = 320 * kKiB;

}  // namespace

void ReadBlock::clear() {
    reads.clear();
    texts.clear();
    statistics = {};
    slabs_.resize(!slabs_.empty() && slabs_[0].capacity() == kTextSlabBytes ? 1 : 0);
    if (!slabs_.empty()) slabs_[0].clear();
}

std::string_view ReadBlock::keep(std::string_view text) {
    if (slabs_.empty() || slabs_.back().size() + text.size() + kTextSlack > slabs_.back().capacity()) {
        slabs_.emplace_back().reserve(std::max(kTextSlabBytes, text.size() + kTextSlack));
    }
    std::vector<char>& slab = slabs_.back();
    slab.insert(slab.end(), text.begin(), text.end());
    return {slab.data() + slab.size() - text.size(), text.size()};
}

}  // namespace spriss
