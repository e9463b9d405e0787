#include "host/kmers/row_spool.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace spriss {
namespace {

constexpr std::size_t kPageWords = kPageBytes / 8;

}  // namespace

RowSpool::Block::Block(const RowSpool& spool, std::size_t index)
    : limbs_(spool.limbs_), stride_(spool.row_words()) {
    const Page& page = spool.blocks_[index].page;
    size_ = page.size / 8 / stride_;
    words_ = reinterpret_cast<const std::uint64_t*>(page.memory);
    if (words_ != nullptr) return;
    copy_ = std::make_unique_for_overwrite<std::array<std::uint64_t, kPageWords>>();
    spool.pages_.read(page, copy_->data());
    words_ = copy_->data();
}

std::size_t RowSpool::Block::rank_of(KmerView kmer) const {
    return partition_index(size_, [&](std::size_t index) { return (*this)[index].kmer < kmer; });
}

void RowSpool::Writer::add_all(std::span<const std::byte> rows) {
    while (!rows.empty()) {
        make_room();
        const auto room = static_cast<std::size_t>(end_ - next_);
        const std::size_t words = std::min(rows.size() / 8, room - room % spool_.row_words());
        std::memcpy(std::exchange(next_, next_ + words), rows.data(), 8 * words);
        rows = rows.subspan(8 * words);
    }
}

void RowSpool::Writer::flush() {
    if (end_ == nullptr) return;
    std::uint64_t* start = std::exchange(end_, nullptr) - kPageWords;
    const auto words = static_cast<std::size_t>(std::exchange(next_, nullptr) - start);
    const OwnedKmer first(KmerView(start, spool_.limbs_));
    // The page is still in the cache, so this costs far less now than in a pass of its own.
    std::uint64_t least = ~std::uint64_t{0};
    std::uint64_t most = 0;
    for (std::size_t at = spool_.limbs_, step = spool_.row_words(); at < words; at += step) {
        least = std::min(least, start[at]);
        most = std::max(most, start[at]);
    }
    const Page page = spool_.store_.seal(reinterpret_cast<char*>(start), 8 * words);
    const std::scoped_lock lock(spool_.mutex_);
    spool_.least_count_ = std::min(spool_.least_count_, least);
    spool_.most_count_ = std::max(spool_.most_count_, most);
    spool_.pages_.adopt(page);
    spool_.blocks_.push_back({spool_.firsts_.size(), page});
    spool_.firsts_.push_back(first);
}

void RowSpool::Writer::turn_page() {
    flush();
    next_ = reinterpret_cast<std::uint64_t*>(spool_.store_.open());
    end_ = next_ + kPageWords;
}

RowSpool::Cursor::Cursor(const RowSpool& spool, std::optional<KmerView> from)
    : spool_(&spool), block_(from ? spool.block_of(*from) : 0) {
    next_block();
    if (from) index_ = rows_.rank_of(*from);
    if (done()) next_block();
}

void RowSpool::Cursor::next_block() {
    if (block_ == spool_->block_count()) return;
    rows_ = Block(*spool_, block_++);
    index_ = 0;
}

void RowSpool::seal() {
    std::ranges::sort(blocks_, {}, [&](const Place& block) { return firsts_[block.first]; });
}

void RowSpool::clear() {
    least_count_ = ~std::uint64_t{0};
    most_count_ = 0;
    blocks_.clear();
    firsts_.clear();
    pages_.clear();
}

std::size_t RowSpool::block_of(KmerView kmer) const {
    const auto after = std::ranges::partition_point(
                           blocks_, [&](const Place& block) { return firsts_[block.first] <= kmer; }) -
                       blocks_.begin();
    return after == 0 ? 0 : static_cast<std::size_t>(after - 1);
}

std::optional<Counted> RowSpool::find(KmerView kmer) const {
    if (blocks_.empty()) return std::nullopt;
    const Block rows(*this, block_of(kmer));
    const std::size_t rank = rows.rank_of(kmer);
    if (rank == rows.size() || rows[rank].kmer != kmer) return std::nullopt;
    return Counted{kmer, rows[rank].count, rows[rank].extra};
}

bool same_rows(const RowSpool& first, const RowSpool& second) {
    if (first.size() != second.size()) return false;
    for (RowSpool::Cursor one(first), other(second); !one.done(); one.next(), other.next()) {
        if (one.row().kmer != other.row().kmer || one.row().count != other.row().count) return false;
    }
    return true;
}

}  // namespace spriss
