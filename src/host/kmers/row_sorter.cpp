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

// `to` may be `from`.
template <class Entry>
void insert_in_order(std::span<const Entry> from, Entry* to) {
    for (std::size_t i = 0; i < from.size(); ++i) {
        const Entry entry = from[i];
        std::size_t place = i;
        for (; place > 0 && entry.kmer < to[place - 1].kmer; --place) to[place] = to[place - 1];
        to[place] = entry;
    }
}

}  // namespace

// Most significant digit first, down to runs short enough for insertion.
template <class Word>
void sort_in_cache(std::span<WordRow<Word>> entries, WordRow<Word>* spare, unsigned k, unsigned shared_bits) {
    using Entry = WordRow<Word>;
    constexpr std::size_t kShortRun = 24;
    constexpr unsigned kMaxWidth = 10;
    if (shared_bits >= 2 * k) return;
    if (entries.size() <= kShortRun) return insert_in_order<Entry>(entries, entries.data());
    const unsigned width = std::min(kMaxWidth, static_cast<unsigned>(std::bit_width(entries.size())) + 1);
    // NOLINTNEXTLINE(*-member-init): only the part in use is cleared
    std::array<std::uint32_t, 1 << kMaxWidth> storage;
    const std::span ends = std::span(storage).first(std::size_t{1} << width);
    std::ranges::fill(ends, 0);
    for (const Entry& entry : entries) ++ends[kmer_digit(entry.kmer, k, shared_bits, width)];
    const bool all_short = std::ranges::max(ends) <= kShortRun;
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
    scatter(
        entries.size(),
        [&](std::size_t i) { return ends[kmer_digit(entries[i].kmer, k, shared_bits, width)]++; },
        [&](std::size_t i, std::uint32_t place) { spare[place] = entries[i]; });
    if (all_short) return insert_in_order<Entry>({spare, entries.size()}, entries.data());
    std::copy_n(spare, entries.size(), entries.begin());
    std::size_t begin = 0;
    for (const std::size_t end : ends) {
        if (end - begin > 1)
            sort_in_cache(entries.subspan(begin, end - begin), spare, k, shared_bits + width);
        begin = end;
    }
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
