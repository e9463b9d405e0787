#pragma once

#include <cstdint>

#include "host/kmers/row_packer.hpp"
#include "host/kmers/row_spool.hpp"
#include "host/system/bins.hpp"

namespace spriss {

// The `width` bits of a k-mer that follow its first `skip`. Shifting in two steps lets `width` be 0 to 16.
template <class Word>
std::size_t kmer_digit(Word kmer, unsigned k, unsigned skip, unsigned width) {
    const Word aligned = kmer << (detail::kWordBits<Word> - 2 * k + skip);
    return detail::limb(aligned, detail::kLimbs<Word> - 1) >> 48 >> (16 - width);
}

// Sorts rows that fit the cache, and whose k-mers begin with the same `shared_bits`. `spare` has room for
// all.
template <class Word>
void sort_in_cache(std::span<WordRow<Word>> entries, WordRow<Word>* spare, unsigned k, unsigned shared_bits);

// Sorts counted k-mers within the memory budget: bins by leading bases, then each bin in the cache.
template <class Word>
class RowSorter {
public:
    using Entry = WordRow<Word>;

    // For one thread.
    class Writer {
    public:
        explicit Writer(RowSorter& sorter) : sorter_(sorter), writer_(sorter.bins_) {}

        void add(Word kmer, std::uint64_t count) {
            writer_.add(kmer_digit(kmer, sorter_.k_, 0, sorter_.bits_), {kmer, count});
        }
        void add_each(std::span<const Entry> rows) {
            writer_.add_each(rows, [rows, k = sorter_.k_, bits = sorter_.bits_](std::size_t i) {
                return kmer_digit(rows[i].kmer, k, 0, bits);
            });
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
    Workspace& workspace_;
    unsigned k_;
    unsigned bits_;
    RowPacker<Word> packer_;
    Bins<Entry> bins_;
};

}  // namespace spriss
