#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "host/kmers/kmer_view.hpp"
#include "host/system/page_store.hpp"

namespace spriss {

struct Counted {  // NOLINT(*-member-init): it has no default constructor
    KmerView kmer;
    std::uint64_t count = 0;
    // A second number, for spools that keep one. What it means depends on the mode: see ResultData.
    std::uint64_t extra = 0;
};

// Rows in ascending order of k-mer, in pages that may spill to disk.
class RowSpool {
    // A block is the rows that fill a page. Once memory is full, blocks are packed, and several share a page.
    struct Place {
        std::size_t first = 0;  // in `firsts_`
        Page page;
        std::uint32_t words = 0;                 // of its rows
        std::optional<std::uint16_t> packed_at;  // in the page
    };

public:
    RowSpool(PageStore& store, unsigned k, bool keeps_extra = false)
        : limbs_(limbs_for(k)), keeps_extra_(keeps_extra), store_(store), pages_(store), firsts_(k) {}

    // Writes ranges of ascending rows, each ended by `flush`. No two ranges may overlap, but they may come in
    // any order, from any thread.
    class Writer {
    public:
        explicit Writer(RowSpool& spool) : spool_(spool) {}

        void add(const Counted& row) {
            make_room();
            for (const std::uint64_t limb : row.kmer.limbs()) *next_++ = limb;
            *next_++ = row.count;
            if (spool_.keeps_extra_) *next_++ = row.extra;
        }
        // For a spool that keeps no extra.
        template <class Word>
        void add(Word kmer, std::uint64_t count) {
            make_room();
            store(std::exchange(next_, next_ + detail::kLimbs<Word>), kmer);
            *next_++ = count;
        }
        // Rows that are laid out as here: the limbs, the count, and the extra if one is kept.
        void add_all(std::span<const std::byte> rows);
        // Ends the range of rows. The writer can then begin another.
        void flush();

    private:
        void make_room() {
            if (static_cast<std::size_t>(end_ - next_) < spool_.row_words()) [[unlikely]] {
                turn_page();
            }
        }
        void turn_page();
        void end_block();
        bool pack(std::span<const std::uint64_t> words, Place place);
        void seal_packed();

        RowSpool& spool_;
        std::uint64_t* start_ = nullptr;  // of the open page
        std::uint64_t* next_ = nullptr;
        std::uint64_t* end_ = nullptr;
        char* packed_ = nullptr;  // a second open page
        std::size_t packed_bytes_ = 0;
        std::vector<Place> packed_blocks_;
    };

    // The rows of one block, read in place unless it is on disk. Their k-mers last as long as it does.
    class Block {
    public:
        Block() = default;
        Block(const RowSpool& spool, std::size_t index);

        [[nodiscard]] std::size_t size() const { return size_; }
        Counted operator[](std::size_t index) const {
            const std::uint64_t* row = words_ + index * stride_;
            return {{row, limbs_}, row[limbs_], stride_ > limbs_ + 1 ? row[limbs_ + 1] : 0};
        }
        // The index of the first row that is not below it.
        [[nodiscard]] std::size_t rank_of(KmerView kmer) const;

    private:
        std::unique_ptr<std::array<std::uint64_t, kPageBytes / 8>> copy_;
        const std::uint64_t* words_ = nullptr;
        std::size_t size_ = 0;
        unsigned limbs_ = 0;
        unsigned stride_ = 0;
    };

    // Walks the rows, from the first that is not below `from`.
    class Cursor {
    public:
        explicit Cursor(const RowSpool& spool, std::optional<KmerView> from = {});

        [[nodiscard]] bool done() const { return index_ == rows_.size(); }
        // Its k-mer lasts until `next`.
        [[nodiscard]] Counted row() const { return rows_[index_]; }
        void next() {
            if (++index_ == rows_.size()) next_block();
        }
        // Advances to the first row that is not below `kmer`, and returns whether that row holds `kmer`.
        bool reach(KmerView kmer) {
            while (!done() && row().kmer < kmer) next();
            return !done() && row().kmer == kmer;
        }

    private:
        void next_block();

        const RowSpool* spool_;
        std::size_t block_;
        Block rows_;
        std::size_t index_ = 0;
    };

    // Call once, between the last write and the first read.
    void seal();
    void clear();

    [[nodiscard]] std::uint64_t size() const { return words_ / row_words(); }
    [[nodiscard]] bool keeps_extra() const { return keeps_extra_; }
    // Of a spool that is not empty.
    [[nodiscard]] std::uint64_t least_count() const { return least_count_; }
    [[nodiscard]] std::uint64_t most_count() const { return most_count_; }
    [[nodiscard]] std::size_t block_count() const { return blocks_.size(); }
    [[nodiscard]] KmerView block_start(std::size_t block) const { return firsts_[blocks_[block].first]; }
    // The returned row refers to the caller's `kmer`, so it is valid only as long as that is.
    [[nodiscard]] std::optional<Counted> find(KmerView kmer) const;

private:
    [[nodiscard]] unsigned row_words() const { return limbs_ + (keeps_extra_ ? 2 : 1); }
    [[nodiscard]] std::size_t block_of(KmerView kmer) const;

    unsigned limbs_;
    bool keeps_extra_;
    PageStore& store_;
    std::mutex mutex_;
    Blob pages_;
    KmerList firsts_;
    std::vector<Place> blocks_;
    std::uint64_t words_ = 0;
    std::uint64_t least_count_ = ~std::uint64_t{0};
    std::uint64_t most_count_ = 0;
};

// By k-mer and count.
bool same_rows(const RowSpool& first, const RowSpool& second);

}  // namespace spriss
