#include "host/kmers/row_spool.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "host/kmers/column_packing.hpp"

namespace spriss {
namespace {

constexpr std::size_t kPageWords = kPageBytes / 8;

}  // namespace

RowSpool::Block::Block(const RowSpool& spool, std::size_t index)
    : limbs_(spool.limbs_), stride_(spool.row_words()) {
    const Place& place = spool.blocks_[index];
    size_ = place.words / stride_;
    words_ = reinterpret_cast<const std::uint64_t*>(place.page.memory);
    if (words_ != nullptr && !place.packed_at) return;
    copy_ = std::make_unique_for_overwrite<std::array<std::uint64_t, kPageWords>>();
    words_ = copy_->data();
    if (place.packed_at) {
        std::array<char, kPageBytes> packed;  // NOLINT(*-member-init): filled before use
        spool.pages_.read(place.page, packed.data());
        unpack_columns(&packed[*place.packed_at], stride_, std::span(*copy_).first(place.words));
    } else {
        spool.pages_.read(place.page, copy_->data());
    }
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
    end_block();
    seal_packed();
    if (start_ != nullptr) spool_.store_.give_back(reinterpret_cast<char*>(start_));
    start_ = next_ = end_ = nullptr;
}

void RowSpool::Writer::turn_page() {
    end_block();
    if (start_ == nullptr) start_ = reinterpret_cast<std::uint64_t*>(spool_.store_.open());
    next_ = start_;
    end_ = start_ + kPageWords;
}

// Turns the rows of the open page into a block. If they are packed into the second page, the open page is
// reused. Otherwise it is sealed.
void RowSpool::Writer::end_block() {
    if (next_ == start_) return;
    const std::span<const std::uint64_t> words(start_, next_);
    // The page is still in the cache, so this costs far less now than in a pass of its own.
    std::uint64_t least = ~std::uint64_t{0};
    std::uint64_t most = 0;
    for (std::size_t at = spool_.limbs_, step = spool_.row_words(); at < words.size(); at += step) {
        least = std::min(least, words[at]);
        most = std::max(most, words[at]);
    }
    std::unique_lock lock(spool_.mutex_);
    Place place{.first = spool_.firsts_.size(), .words = static_cast<std::uint32_t>(words.size())};
    spool_.firsts_.push_back(KmerView(start_, spool_.limbs_));
    spool_.least_count_ = std::min(spool_.least_count_, least);
    spool_.most_count_ = std::max(spool_.most_count_, most);
    spool_.words_ += words.size();
    lock.unlock();
    if (spool_.store_.is_full() && pack(words, place)) return;
    place.page =
        spool_.store_.seal(reinterpret_cast<char*>(std::exchange(start_, nullptr)), words.size_bytes());
    lock.lock();
    spool_.pages_.adopt(place.page);
    spool_.blocks_.push_back(place);
}

// False if the rows would take more room packed than they do now.
bool RowSpool::Writer::pack(std::span<const std::uint64_t> words, Place place) {
    while (true) {
        if (packed_ == nullptr) packed_ = spool_.store_.open();
        const std::span room = std::span(packed_, kPageBytes).subspan(packed_bytes_);
        if (const std::size_t bytes = pack_columns(words, spool_.row_words(), room); bytes > 0) {
            place.packed_at = static_cast<std::uint16_t>(std::exchange(packed_bytes_, packed_bytes_ + bytes));
            packed_blocks_.push_back(place);
            return true;
        }
        if (packed_bytes_ == 0) return false;
        seal_packed();
    }
}

void RowSpool::Writer::seal_packed() {
    if (packed_ == nullptr) return;
    if (packed_bytes_ == 0) return spool_.store_.give_back(std::exchange(packed_, nullptr));
    const Page page = spool_.store_.seal(std::exchange(packed_, nullptr), std::exchange(packed_bytes_, 0));
    const std::scoped_lock lock(spool_.mutex_);
    spool_.pages_.adopt(page);
    for (const Place& place : packed_blocks_) spool_.blocks_.emplace_back(place).page = page;
    packed_blocks_.clear();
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
    words_ = 0;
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
