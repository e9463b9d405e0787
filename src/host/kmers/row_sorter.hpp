#pragma once

#include <cstdint>

#include "host/kmers/kmer_text.hpp"
#include "host/kmers/row_spool.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// Sorts counted k-mers within the memory budget: bins by leading bases, then each bin in the cache.
template <class Word>
class RowSorter {
public:
    struct [[gnu::packed, gnu::aligned(8)]] Entry {
        Word kmer;
        std::uint64_t count;
    };

    // For one thread.
    class Writer {
    public:
        explicit Writer(RowSorter& sorter) : sorter_(sorter), writer_(sorter.bins_) {}

        void add(Word kmer, std::uint64_t count) {
            writer_.add(sorter_.digit(kmer, 0, sorter_.bits_), {kmer, count});
        }
        void flush() { writer_.flush(); }

    private:
        RowSorter& sorter_;
        typename Bins<Entry>::Writer writer_;
    };

    RowSorter(Workspace& workspace, unsigned k, std::uint64_t expected_rows);

    // Adds up the counts of equal k-mers, and seals the spool.
    void finish(RowSpool& out);

private:
    // `width` is at most 16. Shifting in two steps lets it be 0.
    [[nodiscard]] std::size_t digit(Word kmer, unsigned skip, unsigned width) const {
        const Word aligned = kmer << (detail::kWordBits<Word> - 2 * k_ + skip);
        return static_cast<std::size_t>(aligned >> (detail::kWordBits<Word> - 16)) >> (16 - width);
    }
    void sort(std::span<Entry> entries, Entry* spare, unsigned shared_bits) const;

    Workspace& workspace_;
    unsigned k_;
    unsigned bits_;
    Bins<Entry> bins_;
};

extern template class RowSorter<NarrowWord>;
extern template class RowSorter<WideWord>;

}  // namespace spriss
