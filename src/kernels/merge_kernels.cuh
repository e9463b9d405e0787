// From sorted super-k-mers to the few that need counting, each with a weight.
#pragma once

#include <thrust/binary_search.h>
#include <thrust/execution_policy.h>

#include "kernels/cut_kernels.cuh"

namespace spriss::gpu {

// The most equal super-k-mers that are merged into one, so that a weight fits a byte. It divides the size of
// a tile.
constexpr unsigned kMaxWeight = 128;

// Whether a threshold is high enough for the sieve to drop anything. Even a single super-k-mer may hold a
// k-mer twice, so a threshold of 1 or 2 rules none out.
__host__ __device__ constexpr bool sifts(std::uint64_t min_count) { return min_count > 2; }

struct MergeTotals {
    Counter misplaced;  // items that are out of order
    Counter index_sum;  // of all items, which shows that the sort lost none
    Counter weight_sum;
    Counter kept;
    // These are of the kept super-k-mers.
    Counter kept_weight_sum;
    Counter kmers;      // that they expand to
    Counter positions;  // that they stand for
};

// The kept super-k-mers, in order of group.
template <class Word>
struct MergedView {
    SuperKmer<Word>* records;
    std::uint8_t* weights;
    std::uint8_t* lengths;
    std::uint32_t* groups;
    Counter* offsets;  // the k-mers before each, and then all of them
    std::uint32_t size;
};

// Finds, in shared memory, an upper bound on the count of any k-mer in each minimizer group of a tile. Groups
// may share a counter. That only raises the bound, so nothing is dropped wrongly.
template <class Word>
class Sieve {
public:
    // The whole block must call it.
    __device__ void fill(const SortItems& order, const std::uint64_t* items, unsigned size) {
        for (unsigned i = threadIdx.x; i < kCounters; i += kBlockThreads) bounds_[i] = 0;
        __syncthreads();
        for (unsigned i = threadIdx.x; i < size; i += kBlockThreads) {
            // As SuperKmer::max_repeats, without a look at the record.
            const unsigned repeats = SortItems::is_tandem(items[i]) ? SuperKmer<Word>::kMaxLength : 2;
            // A group at the tile's edge may go on in the next, so it is always kept.
            atomicAdd(&bounds_[order.group(items[i]) % kCounters],
                      i == 0 || i + 1 == size ? kAnyCount : repeats);
        }
        __syncthreads();
    }

    [[nodiscard]] __device__ bool keeps(std::uint32_t group, std::uint64_t min_count) const {
        const unsigned bound = bounds_[group % kCounters];
        return bound >= min_count || bound >= kAnyCount;
    }

private:
    static constexpr unsigned kCounters = 2 * kTileItems;
    static constexpr unsigned kAnyCount = 1U << 30;

    unsigned bounds_[kCounters];  // NOLINT(*-c-arrays)
};

// Merges equal neighbours: the first gets the number of copies as its weight, and the others get 0. Every
// super-k-mer also gets 0 if its group is too small to hold any k-mer `min_count` times.
template <class Word>
SPRISS_KERNEL weigh(SuperKmersView<Word> sorted, std::uint32_t size, std::uint64_t min_count,
                    std::uint8_t* weights, MergeTotals* totals) {
    __shared__ Sieve<Word> sieve;
    __shared__ TileBits repeats_previous;
    Counter index_sum = 0;
    Counter weight_sum = 0;
    for (unsigned first = blockIdx.x * kTileItems; first < size; first += gridDim.x * kTileItems) {
        const std::uint64_t* items = sorted.order.items + first;
        const unsigned tile_size = min(kTileItems, size - first);
        if (sifts(min_count)) sieve.fill(sorted.order, items, tile_size);
        RowBits rows;
        unsigned heads = 0;  // a bit for each row
        for (unsigned row = 0; row < kTileRows; ++row) {
            const unsigned i = item_in_row(row);
            bool repeats = false;
            if (i < tile_size) {
                const std::uint64_t item = items[i];
                const std::uint64_t before = first + i == 0 ? item : *(items + i - 1);
                if (SortItems::key(before) > SortItems::key(item)) atomicAdd(&totals->misplaced, Counter{1});
                index_sum += SortItems::index(item);
                const bool kept = !sifts(min_count) || sieve.keeps(sorted.order.group(item), min_count);
                repeats = kept && i % kMaxWeight != 0 && SortItems::key(before) == SortItems::key(item) &&
                          sorted.records[SortItems::index(item)].equals(
                              sorted.records[SortItems::index(before)]) != 0;
                if (kept && !repeats) heads |= 1U << row;
            }
            rows.set(row, repeats);
        }
        repeats_previous.store(rows);
        __syncthreads();
        for (unsigned i = threadIdx.x; i < tile_size; i += kBlockThreads, heads >>= 1) {
            const unsigned weight = (heads & 1) != 0 ? repeats_previous.next_zero(i + 1) - i : 0;
            weights[first + i] = static_cast<std::uint8_t>(weight);
            weight_sum += weight;
        }
        __syncthreads();  // before the next tile overwrites this one
    }
    add_from_block(&totals->index_sum, index_sum);
    add_from_block(&totals->weight_sum, weight_sum);
}

// Gathers the super-k-mers whose weight is not 0. On entry, `kept.groups` holds their indices among the
// sorted items, and the kernel replaces each index by the group.
template <class Word>
SPRISS_KERNEL collect(SuperKmersView<Word> sorted, const std::uint8_t* weights, MergedView<Word> kept,
                      MergeTotals* totals) {
    Counter weight_sum = 0;
    Counter kmers = 0;
    Counter positions = 0;
    for (std::uint64_t i = grid_index(); i < kept.size; i += grid_stride()) {
        const std::uint64_t item = sorted.order.items[kept.groups[i]];
        const std::uint8_t weight = weights[kept.groups[i]];
        const SuperKmer<Word> super_kmer = sorted.records[SortItems::index(item)];
        kept.records[i] = super_kmer;
        kept.weights[i] = weight;
        kept.groups[i] = sorted.order.group(item);
        kept.lengths[i] = static_cast<std::uint8_t>(super_kmer.length());
        weight_sum += weight;
        kmers += super_kmer.length();
        positions += weight * super_kmer.length();
    }
    if (grid_index() == 0) kept.lengths[kept.size] = 0;
    add_from_block(&totals->kept_weight_sum, weight_sum);
    add_from_block(&totals->kmers, kmers);
    add_from_block(&totals->positions, positions);
}

// The kept super-k-mers that one pass expands and counts.
struct Pass {
    std::uint32_t first;
    std::uint32_t end;
    std::uint32_t kmers;
    bool whole;  // it has whole groups, and not a part of one that is too large
};

// The longest pass from `first` that has at most `capacity` k-mers.
template <class Word>
SPRISS_KERNEL find_pass(MergedView<Word> kept, std::uint32_t first, std::uint64_t capacity, Pass* pass) {
    if (grid_index() != 0) return;
    const Counter* offsets = kept.offsets;
    const std::uint32_t* groups = kept.groups;
    const Counter limit = offsets[first] + capacity;
    auto end =
        thrust::upper_bound(thrust::seq, offsets + first, offsets + kept.size + 1, limit) - offsets - 1;
    const bool goes_on = first > 0 && groups[first - 1] == groups[first];
    const bool cuts_first_group = end < kept.size && groups[end] == groups[first];
    if (goes_on) {
        end = thrust::upper_bound(thrust::seq, groups + first, groups + end, groups[first]) - groups;
    } else if (end < kept.size && !cuts_first_group) {
        end = thrust::lower_bound(thrust::seq, groups + first, groups + end, groups[end]) - groups;
    }
    *pass = {first, static_cast<std::uint32_t>(end),
             static_cast<std::uint32_t>(offsets[end] - offsets[first]), !goes_on && !cuts_first_group};
}

}  // namespace spriss::gpu
