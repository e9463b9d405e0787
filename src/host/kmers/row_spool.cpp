#include "host/kmers/row_spool.hpp"

#include <algorithm>
#include <utility>

namespace spriss {
namespace {

constexpr std::size_t kPageWords = kPageBytes / 8;

}  // namespace

// The rows of one page, read in place unless it is on disk.
class RowSpool::Words {
public:
    Words(const RowSpool& spool, std::size_t block) : spool_(spool), page_(spool.blocks_[block].page) {
        if (page_.memory != nullptr) return;
        copy_.resize(page_.size);
        spool.pages_.read(page_, copy_.data());
        page_.memory = copy_.data();
    }

    [[nodiscard]] std::size_t size() const { return page_.size / 8 / spool_.row_words(); }

    Counted operator[](std::size_t index) const {
        const char* word = page_.memory + 8 * index * spool_.row_words();
        const auto take = [&] { return load<std::uint64_t>(std::exchange(word, word + 8)); };
        Counted row;
        if (spool_.wide_) row.kmer.high = take();
        row.kmer.low = take();
        row.count = take();
        if (spool_.keeps_extra_) row.extra = take();
        return row;
    }

private:
    const RowSpool& spool_;
    Page page_;
    std::vector<char> copy_;
};

void RowSpool::Writer::flush() {
    if (end_ == nullptr) return;
    std::uint64_t* start = std::exchange(end_, nullptr) - kPageWords;
    const auto words = static_cast<std::size_t>(std::exchange(next_, nullptr) - start);
    const Page page = spool_.store_.seal(reinterpret_cast<char*>(start), 8 * words);
    const std::scoped_lock lock(spool_.mutex_);
    spool_.pages_.adopt(page);
    spool_.blocks_.push_back({first_, page});
}

void RowSpool::Writer::turn_page(Kmer first) {
    flush();
    first_ = first;
    next_ = reinterpret_cast<std::uint64_t*>(spool_.store_.open());
    end_ = next_ + kPageWords;
}

RowSpool::Cursor::Cursor(const RowSpool& spool, Kmer from) : spool_(&spool), block_(spool.block_of(from)) {
    next_block();
    while (!done() && row().kmer < from) next();
}

void RowSpool::Cursor::next_block() {
    if (block_ == spool_->block_count()) return;
    spool_->read_block(block_++, rows_);
    index_ = 0;
}

void RowSpool::seal() { std::ranges::sort(blocks_, {}, &Block::first); }

void RowSpool::clear() {
    blocks_.clear();
    pages_.clear();
}

void RowSpool::read_block(std::size_t block, std::vector<Counted>& rows) const {
    const Words words(*this, block);
    rows.resize(words.size());
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = words[i];
}

std::size_t RowSpool::block_of(Kmer kmer) const {
    const auto after = std::ranges::upper_bound(blocks_, kmer, {}, &Block::first) - blocks_.begin();
    return after == 0 ? 0 : static_cast<std::size_t>(after - 1);
}

std::optional<Counted> RowSpool::find(Kmer kmer) const {
    if (blocks_.empty()) return std::nullopt;
    const Words words(*this, block_of(kmer));
    std::size_t low = 0;
    for (std::size_t high = words.size(); high - low > 1;) {
        const std::size_t middle = (low + high) / 2;
        (kmer < words[middle].kmer ? high : low) = middle;
    }
    const Counted row = words[low];
    return row.kmer == kmer ? std::optional(row) : std::nullopt;
}

bool same_rows(const RowSpool& first, const RowSpool& second) {
    if (first.size() != second.size()) return false;
    for (RowSpool::Cursor one(first), other(second); !one.done(); one.next(), other.next()) {
        if (one.row().kmer != other.row().kmer || one.row().count != other.row().count) return false;
    }
    return true;
}

}  // namespace spriss
