#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/kmers/hash_filter.hpp"
#include "host/kmers/hash_index.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// A set of k-mers, joined into sequences wherever they overlap by k - 1 bases. Each is in one chain, and has
// a rank: its place in the order of the text.
//
// The text is the chains, packed as reads, and then the reverse complement of all that.
template <class Word>
class Chains {
public:
    static constexpr std::uint32_t kNone = ~std::uint32_t{0};

    Chains(KmerShape shape, const KmerList& kmers, Workspace& workspace);

    [[nodiscard]] const PackedBatch& text() const { return text_; }
    [[nodiscard]] std::uint64_t size() const { return text_.cells() * kCellBases; }
    [[nodiscard]] std::size_t count() const { return count_; }

    // Names, by rank, the k-mers that `find` must be able to find. A list that follows sequences was chained
    // without an index, so one is built now, of only these k-mers. Any other list is already indexed in full.
    void make_findable(const std::vector<bool>& by_rank, const Workspace& workspace);
    // The index of such a k-mer, or kNone.
    [[nodiscard]] std::uint32_t find(Word kmer) const {
        std::uint32_t found = kNone;
        index_.each(hash_kmer(kmer), [&](std::uint64_t index) {
            if (kmers_.word<Word>(index) == kmer) found = static_cast<std::uint32_t>(index);
            return found == kNone;
        });
        return found;
    }
    // Call these in turn, ahead of `find` and `ranks`. The first fetches the k-mer's line of the index, and
    // the second reads that line to fetch the k-mer and its rank.
    [[gnu::always_inline]] void prefetch_slot(Word kmer) const { index_.prefetch(hash_kmer(kmer)); }
    [[gnu::always_inline]] void prefetch_entry(Word kmer) const {
        const std::uint64_t first = index_.likely_value(hash_kmer(kmer));
        __builtin_prefetch(kmers_.address<Word>(first));
        __builtin_prefetch(ranks_.data() + first);
    }
    [[nodiscard]] std::span<const std::uint32_t> ranks() const { return ranks_.first(ranks_.size()); }

    // Where the reverse complement of `bases` bases starts.
    [[nodiscard]] std::uint64_t mirror(std::uint64_t position, unsigned bases) const {
        return size() - position - bases;
    }
    // The lowest rank among `count` consecutive k-mers that start at `position`, in either half of the text.
    [[nodiscard]] std::uint32_t least_rank(std::uint64_t position, unsigned count) const {
        const std::uint64_t first = std::min(position, mirror(position, shape_.k + count - 1));
        return cell_ranks_[first / kCellBases] + static_cast<std::uint32_t>(first % kCellBases);
    }
    [[gnu::always_inline]] void prefetch(std::uint64_t position) const {
        __builtin_prefetch(text_.bases() + position / 32);
        __builtin_prefetch(text_.starts() + position / kCellBases);
        __builtin_prefetch(&cell_ranks_[std::min(position, mirror(position, shape_.k)) / kCellBases]);
    }

private:
    // Cells that are empty at each end of the text.
    static constexpr std::size_t kMargin = 2;

    // A step is 2 * index for a k-mer as it stands, and 1 more for its reverse complement.
    struct Paths {
        std::vector<std::uint32_t> steps;
        std::vector<std::uint32_t> lengths;
        std::size_t cells = 0;
        std::size_t first_cell = 0;
        std::uint32_t first_rank = 0;
    };

    // Of all the k-mers, if `wanted` is null.
    void build_index(const std::vector<bool>* wanted, const Workspace& workspace);
    void in_tasks(const Workspace& workspace,
                  const std::function<void(std::uint32_t begin, std::uint32_t end)>& body) const;
    void follow_list(std::uint32_t begin, std::uint32_t end, Paths& paths) const;
    void search_overlaps(std::span<Paths> parts, const Workspace& workspace);
    [[nodiscard]] Word kmer_of(std::uint32_t step) const;
    void choose_successors(std::uint32_t begin, std::uint32_t end, const HashFilter& filter,
                           std::span<std::uint32_t> successors) const;
    void walk(std::uint32_t first, std::span<const std::uint32_t> successors, Paths& paths);
    void write(const Paths& paths);

    KmerShape shape_;
    const KmerList& kmers_;
    HashIndex index_;
    Array<std::uint32_t> ranks_;
    Array<std::uint32_t> cell_ranks_;
    PackedBatch text_;
    std::size_t count_ = 0;
};

}  // namespace spriss
