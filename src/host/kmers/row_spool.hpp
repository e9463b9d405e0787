#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "host/system/page_store.hpp"
#include "spriss/kmer.hpp"

namespace spriss {

struct Counted {
    Kmer kmer;
    std::uint64_t count = 0;
    // A second number, for spools that keep one. What it means depends on the mode: see ResultData.
    std::uint64_t extra = 0;
};

// Rows in ascending order of k-mer, in pages that may spill to disk.
class RowSpool {
public:
    RowSpool(PageStore& store, unsigned k, bool keeps_extra = false)
        : wide_(k > 32), keeps_extra_(keeps_extra), store_(store), pages_(store) {}

    // Adds an ascending run that no other run overlaps. Runs may come in any order, from any thread.
    class Writer {
    public:
        explicit Writer(RowSpool& spool) : spool_(spool) {}

        void add(const Counted& row) {
            if (static_cast<std::size_t>(end_ - next_) < spool_.row_words()) [[unlikely]] {
                turn_page(row.kmer);
            }
            if (spool_.wide_) *next_++ = row.kmer.high;
            *next_++ = row.kmer.low;
            *next_++ = row.count;
            if (spool_.keeps_extra_) *next_++ = row.extra;
        }
        // Ends the run. The writer can then begin another.
        void flush();

    private:
        void turn_page(Kmer first);

        RowSpool& spool_;
        Kmer first_;
        std::uint64_t* next_ = nullptr;
        std::uint64_t* end_ = nullptr;
    };

    // Walks the rows, from the first that is not below `from`.
    class Cursor {
    public:
        explicit Cursor(const RowSpool& spool, Kmer from = {});

        [[nodiscard]] bool done() const { return index_ == rows_.size(); }
        [[nodiscard]] const Counted& row() const { return rows_[index_]; }
        void next() {
            if (++index_ == rows_.size()) next_block();
        }

    private:
        void next_block();

        const RowSpool* spool_;
        std::size_t block_;
        std::vector<Counted> rows_;
        std::size_t index_ = 0;
    };

    // Call once, between the last write and the first read.
    void seal();
    void clear();

    [[nodiscard]] std::uint64_t size() const { return pages_.size() / 8 / row_words(); }
    [[nodiscard]] bool keeps_extra() const { return keeps_extra_; }
    [[nodiscard]] std::size_t block_count() const { return blocks_.size(); }
    [[nodiscard]] Kmer block_start(std::size_t block) const { return blocks_[block].first; }
    void read_block(std::size_t block, std::vector<Counted>& rows) const;
    [[nodiscard]] std::optional<Counted> find(Kmer kmer) const;

private:
    struct Block {
        Kmer first;
        Page page;
    };
    class Words;

    [[nodiscard]] std::size_t row_words() const { return 2U + (wide_ ? 1U : 0U) + (keeps_extra_ ? 1U : 0U); }
    [[nodiscard]] std::size_t block_of(Kmer kmer) const;

    bool wide_;
    bool keeps_extra_;
    PageStore& store_;
    std::mutex mutex_;
    Blob pages_;
    std::vector<Block> blocks_;
};

// By k-mer and count.
bool same_rows(const RowSpool& first, const RowSpool& second);

}  // namespace spriss
