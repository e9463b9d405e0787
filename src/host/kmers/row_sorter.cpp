#include "host/kmers/row_sorter.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "host/system/scatter.hpp"

namespace spriss {

template <class Word>
RowSorter<Word>::RowSorter(Workspace& workspace, unsigned k, std::uint64_t expected_rows)
    : workspace_(workspace),
      k_(k),
      bits_(std::min(2 * k, bin_bits_for(expected_rows, 1 << 16))),
      packer_(k),
      // Packing takes time, so it is for rows that may not fit in memory.
      bins_(workspace.pages, bits_,
            RowPacker<Word>::suits(k) && expected_rows > workspace.budget.pages / sizeof(Entry) ? &packer_
                                                                                                : nullptr) {}

namespace {

constexpr std::size_t kShortRun = 24;
constexpr unsigned kMaxDigitBits = 10;

// One pass of a radix sort, which keeps the order of rows whose digits are equal.
template <class Word>
class DigitPass {
public:
    // NOLINTNEXTLINE(*-member-init): only the part of `ends_` that is in use is cleared
    DigitPass(unsigned k, unsigned skip, unsigned width) : k_(k), skip_(skip), width_(width) {
        std::fill_n(ends_.begin(), std::size_t{1} << width, 0);
    }

    void count(Word kmer) { ++ends_[kmer_digit(kmer, k_, skip_, width_)]; }

    void move(std::span<const WordRow<Word>> from, WordRow<Word>* to) {
        std::exclusive_scan(ends_.begin(), ends_.begin() + (1 << width_), ends_.begin(), 0U);
        scatter(
            from.size(),
            [from, ends = ends_.data(), k = k_, skip = skip_, width = width_](std::size_t i) {
                return ends[kmer_digit(from[i].kmer, k, skip, width)]++;
            },
            [from, to](std::size_t i, std::uint32_t place) { to[place] = from[i]; });
    }

private:
    unsigned k_;
    unsigned skip_;
    unsigned width_;
    std::array<std::uint32_t, 1 << kMaxDigitBits> ends_;
};

// Finishes sorting rows that are already in order by their first `sorted_bits` bits. Few rows usually share
// those bits, so insertion sort is quick. Where many do, as in a repeat, they get a radix sort by their next
// bits.
template <class Word>
void insert_in_order(std::span<WordRow<Word>> rows, WordRow<Word>* spare, unsigned k, unsigned sorted_bits) {
    for (std::size_t i = 1; i < rows.size(); ++i) {
        const WordRow<Word> row = rows[i];
        if (!(row.kmer < rows[i - 1].kmer)) continue;
        std::size_t place = i;
        for (; place > 0 && row.kmer < rows[place - 1].kmer; --place) rows[place] = rows[place - 1];
        rows[place] = row;
        if (i - place < kShortRun) continue;
        const auto differs = [&](const WordRow<Word>& other) {
            return (other.kmer ^ row.kmer) >> (2 * k - sorted_bits) != Word{0};
        };
        while (place > 0 && !differs(rows[place - 1])) --place;
        while (i + 1 < rows.size() && !differs(rows[i + 1])) ++i;
        sort_in_cache<Word>(rows.subspan(place, i + 1 - place), spare, k, sorted_bits);
    }
}

}  // namespace

// Two radix passes order the rows by a few more bits than it takes to tell them apart.
template <class Word>
void sort_in_cache(std::span<WordRow<Word>> entries, WordRow<Word>* spare, unsigned k, unsigned shared_bits) {
    if (shared_bits >= 2 * k) return;
    if (entries.size() > kShortRun) {
        const unsigned wanted = static_cast<unsigned>(std::bit_width(entries.size())) + 4;
        const unsigned width = std::min({kMaxDigitBits, wanted / 2, (2 * k - shared_bits + 1) / 2});
        const unsigned low_width = std::min(width, 2 * k - shared_bits - width);
        DigitPass<Word> high(k, shared_bits, width);
        DigitPass<Word> low(k, std::min(shared_bits + width, 2 * k - 1), low_width);
        for (const WordRow<Word>& entry : entries) {
            high.count(entry.kmer);
            low.count(entry.kmer);
        }
        low.move(entries, spare);
        high.move({spare, entries.size()}, entries.data());
        shared_bits += width + low_width;
    }
    insert_in_order(entries, spare, k, shared_bits);
}

template <class Word>
void RowSorter<Word>::finish(RowSpool& out) {
    const std::size_t max_entries = std::min(workspace_.budget.scratch / 3, 128 * kMiB) / sizeof(Entry);
    std::vector<Bin<Entry>> bins =
        bins_.take(workspace_, max_entries, 2 * k_, [&](const Entry& entry, unsigned skip, unsigned width) {
            return kmer_digit(entry.kmer, k_, skip, width);
        });
    PerWorker<Array<Entry>> buffers(workspace_.workers);
    workspace_.workers.for_each(bins.size(), [&](std::size_t index) {
        workspace_.report("sorting", index, bins.size());
        Bin<Entry> bin = std::move(bins[index]);
        RowSpool::Writer writer(out);
        Entry row{};
        const auto emit = [&](std::span<const Entry> entries) {
            for (const Entry& entry : entries) {
                if (entry.kmer != row.kmer && row.count != 0) writer.add(row.kmer, row.count);
                row = {entry.kmer, entry.count + (entry.kmer == row.kmer ? row.count : 0)};
            }
        };
        const std::size_t size = bin.size;
        if (size > max_entries) {  // all one k-mer
            bin.scan(emit);
        } else {
            Array<Entry>& buffer = buffers.local();
            buffer.ensure(2 * size);
            bin.move_to(buffer.data());
            sort_in_cache(buffer.first(size), &buffer[size], k_, bin.shared_bits);
            emit(buffer.first(size));
        }
        if (row.count != 0) writer.add(row.kmer, row.count);
        writer.flush();
    });
    out.seal();
}

template void sort_in_cache(std::span<WordRow<NarrowWord>>, WordRow<NarrowWord>*, unsigned, unsigned);
template void sort_in_cache(std::span<WordRow<WideWord>>, WordRow<WideWord>*, unsigned, unsigned);
template void sort_in_cache(std::span<WordRow<LongWord>>, WordRow<LongWord>*, unsigned, unsigned);
template void sort_in_cache(std::span<WordRow<LongestWord>>, WordRow<LongestWord>*, unsigned, unsigned);
template class RowSorter<NarrowWord>;
template class RowSorter<WideWord>;
template class RowSorter<LongWord>;
template class RowSorter<LongestWord>;

}  // namespace spriss
