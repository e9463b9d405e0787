// Cuts reads into the super-k-mers that shared/super_kmer.hpp defines. A block takes a tile of positions:
//
// 1. Each thread hashes an m-mer in each row of the tile.
// 2. The hashes become minimizers, by doubling the width over which each is the least.
// 3. Ballots mark the k-mers that have the minimizer of the one before.
// 4. A thread for each 32 positions lists the super-k-mers that begin there.
// 5. A thread for each super-k-mer copies its bases, on the smaller strand, so that both strands' are equal.
#pragma once

#include "kernels/block.cuh"
#include "kernels/chunk_view.cuh"
#include "shared/super_kmer.hpp"

namespace spriss::gpu {

using detail::SuperKmer;

// Sorting moves these 64-bit items, and leaves the larger super-k-mers where they are. From its highest bit,
// an item holds a key of 32 bits, the tandem flag, and the super-k-mer's index in 31 bits. The key is the top
// `minimizer_bits` of the minimizer's hash, and then the top bits of the whole super-k-mer's hash, which
// bring equal super-k-mers together.
struct SortItems {
    static constexpr unsigned kKeyBits = 32;

    [[nodiscard]] __device__ std::uint64_t make(std::uint32_t minimizer, std::uint64_t hash, bool tandem,
                                                std::uint32_t index) const {
        const std::uint32_t key =
            (minimizer & ~(~0U >> minimizer_bits)) | static_cast<std::uint32_t>(hash >> 32) >> minimizer_bits;
        return std::uint64_t{key} << 32 | (tandem ? 1U << 31 : 0U) | index;
    }

    static __device__ std::uint32_t key(std::uint64_t item) { return static_cast<std::uint32_t>(item >> 32); }
    static __device__ bool is_tandem(std::uint64_t item) { return (item & 1U << 31) != 0; }
    static __device__ std::uint32_t index(std::uint64_t item) { return item & 0x7fffffff; }
    // Minimizers that begin alike are one group, and are counted together.
    [[nodiscard]] __device__ std::uint32_t group(std::uint64_t item) const {
        return key(item) >> (kKeyBits - minimizer_bits);
    }

    std::uint64_t* items;
    unsigned minimizer_bits;
};

template <class Word>
struct SuperKmersView {
    // Writes the super-k-mer's sort item, and returns its hash, which the caller adds to a checksum.
    [[nodiscard]] __device__ Counter add_item(std::uint32_t index, const SuperKmer<Word>& super_kmer,
                                              std::uint32_t minimizer) const {
        const std::uint64_t hash = super_kmer.hash();
        order.items[index] = order.make(minimizer, hash, super_kmer.is_tandem(), index);
        return hash;
    }

    SuperKmer<Word>* records;
    SortItems order;
};

struct CutTotals {
    Counter size;  // of the super-k-mers that are on the GPU
    // Unlike `size`, these two include the super-k-mers that have since gone to the host.
    Counter positions;
    Counter checksum;
    Counter returned_checksum;  // of those that came back from the host
    Counter misplaced;          // super-k-mers found out of order after the sort by bin
};

// How many groups of 32 k-mer positions a tile covers. This is less than the whole tile, because its last
// m-mers are needed to find the minimizers of earlier k-mers.
__host__ __device__ constexpr unsigned tile_words(unsigned k) {
    return (kTileItems + 1 - detail::mmers_in_kmer(k)) / 32;
}

// `size` bases, up to 32, as they are or reverse-complemented.
__device__ inline std::uint64_t strand_at(const std::uint64_t* bases, unsigned position, unsigned size,
                                          bool reversed) {
    const auto window = detail::window_at<detail::NarrowWord>(bases, position);
    return reversed ? detail::reverse_complement(window, size)
                    : window & detail::kmer_mask<detail::NarrowWord>(size);
}

// Copies a super-k-mer's bases, on its smaller strand if `canonical`. Only the first 32 bases of each strand
// are compared. If they tie, copies from opposite strands may not be merged, but the counts stay right.
template <class Word>
__device__ SuperKmer<Word> copy_bases(const std::uint64_t* bases, unsigned position, unsigned size,
                                      bool canonical) {
    const unsigned head = min(size, 32U);
    const std::uint64_t forward = strand_at(bases, position, head, false);
    const std::uint64_t backward = strand_at(bases, position + size - head, head, true);
    const bool reversed = canonical && backward < forward;
    SuperKmer<Word> super_kmer{{reversed ? backward : forward}};
    for (unsigned i = 1; i < SuperKmer<Word>::kWords; ++i) {
        if (32 * i >= size) continue;
        const unsigned part = min(size - 32 * i, 32U);
        super_kmer.words[i] =
            strand_at(bases, position + (reversed ? size - 32 * i - part : 32 * i), part, reversed);
    }
    return super_kmer;
}

// A block's shared memory.
class CutTile {
public:
    // Steps 1 to 3. `values_` has two arrays, or sides, that the doubling alternates between. Returns the
    // side that ends up with the minimizers.
    __device__ unsigned find_minimizers(const std::uint64_t* bases, unsigned k) {
        const auto* halves = reinterpret_cast<const std::uint32_t*>(bases);  // of 16 bases
        const unsigned window = detail::mmers_in_kmer(k);
        std::uint32_t least[kTileRows];     // NOLINT(*-c-arrays)
        std::uint32_t entering[kTileRows];  // NOLINT(*-c-arrays): the hash of each k-mer's last m-mer
        for (unsigned row = 0; row < kTileRows; ++row) {
            const std::uint32_t* half = halves + threadIdx.x / 16 + row * (kBlockThreads / 16);
            least[row] = detail::hash_mmer(__funnelshift_r(half[0], half[1], 2 * threadIdx.x),
                                           detail::minimizer_length(k));
            in_row(0, row)[0] = least[row];
        }
        __syncthreads();
        for (unsigned row = 0; row < kTileRows; ++row) entering[row] = in_row(0, row)[window - 1];

        unsigned side = 0;
        for (unsigned width = 1; width < window; width *= 2, side ^= 1) {
            const unsigned step = min(width, window - width);
            for (unsigned row = 0; row < kTileRows; ++row) {
                least[row] = min(least[row], in_row(side, row)[step]);
                in_row(side ^ 1, row)[0] = least[row];
            }
            __syncthreads();
        }

        RowBits continues;
        RowBits tandem;
        for (unsigned row = 0; row < kTileRows; ++row) {
            const std::uint32_t before = in_row(side, row)[-1];
            continues.set(row, least[row] == before);
            tandem.set(row, entering[row] == before);
        }
        continues_.store(continues);
        tandem_.store(tandem);
        if (threadIdx.x == 0) listed_ = 0;
        __syncthreads();
        return side;
    }

    // Step 4. Lists the super-k-mers, each as position | length << 16, in the side of `values_` that does not
    // hold the minimizers. Returns how many there are.
    __device__ unsigned list(unsigned side, const std::uint32_t* starts, unsigned words,
                             unsigned max_length) {
        const unsigned word = threadIdx.x;
        unsigned heads = 0;
        if (word < TileBits::kWords) {
            const unsigned own = word < words ? starts[word] : 0;
            const unsigned before = word > 0 && word < words ? starts[word - 1] : 0;
            continues_.word(word) &= own & (own << 1 | before >> 31);
            heads = own & ~continues_.word(word);
        }
        __syncthreads();
        for (; heads != 0; heads &= heads - 1) {
            unsigned position = 32 * word + static_cast<unsigned>(__ffs(static_cast<int>(heads))) - 1;
            for (const unsigned end = continues_.next_zero(position + 1); position < end;
                 position += max_length)
                values_[side ^ 1][atomicAdd(&listed_, 1U)] = position | min(max_length, end - position) << 16;
        }
        __syncthreads();
        return listed_;
    }

    // Takes room for the listed super-k-mers, and returns the index of the first.
    __device__ std::uint32_t claim(Counter* size) {
        if (threadIdx.x == 0) claimed_ = static_cast<std::uint32_t>(atomicAdd(size, Counter{listed_}));
        __syncthreads();
        return claimed_;
    }

    // Step 5.
    template <class Word>
    __device__ SuperKmer<Word> make(unsigned side, unsigned entry, const std::uint64_t* bases,
                                    KmerShape shape, std::uint32_t& minimizer) const {
        const unsigned position = values_[side ^ 1][entry] & 0xffff;
        const unsigned length = values_[side ^ 1][entry] >> 16;
        minimizer = detail::spread(values_[side][1 + position]);
        SuperKmer<Word> super_kmer = copy_bases<Word>(bases, position, shape.k + length - 1, shape.canonical);
        super_kmer.add_to_header(minimizer, tandem_.any(position + 1, position + length), length);
        return super_kmer;
    }

private:
    __device__ std::uint32_t* in_row(unsigned side, unsigned row) {
        return &values_[side][1 + threadIdx.x] + row * kBlockThreads;
    }

    // The padding at either end is read but never written. It reaches only positions that are not used.
    std::uint32_t values_[2][1 + kTileItems + detail::kMaxK];  // NOLINT(*-c-arrays)
    // Set where a k-mer extends the super-k-mer before it.
    TileBits continues_;
    TileBits tandem_;
    unsigned listed_;
    std::uint32_t claimed_;
};

// Appends the chunk's super-k-mers, in any order. There must be room for one at each position. A super-k-mer
// ends at the end of a tile.
template <class Word>
SPRISS_KERNEL cut(ChunkView chunk, KmerShape shape, SuperKmersView<Word> out, CutTotals* totals) {
    static_assert(kTileItems + 32 * (SuperKmer<Word>::kWords + 1) <= kCellBases * ChunkView::kReadableCells);
    __shared__ CutTile tile;
    const auto* starts = reinterpret_cast<const std::uint32_t*>(chunk.starts);
    const unsigned words = chunk.cells / 4;
    const unsigned step = tile_words(shape.k);
    Counter positions = 0;
    Counter checksum = 0;
    for (unsigned first = blockIdx.x * step; first < words; first += gridDim.x * step) {
        const std::uint64_t* bases = chunk.bases + first;
        const unsigned side = tile.find_minimizers(bases, shape.k);
        const unsigned size =
            tile.list(side, starts + first, min(step, words - first), SuperKmer<Word>::kMaxLength);
        const std::uint32_t claimed = tile.claim(&totals->size);
        for (unsigned entry = threadIdx.x; entry < size; entry += kBlockThreads) {
            std::uint32_t minimizer = 0;
            const SuperKmer<Word> super_kmer = tile.make<Word>(side, entry, bases, shape, minimizer);
            out.records[claimed + entry] = super_kmer;
            checksum += out.add_item(claimed + entry, super_kmer, minimizer);
            positions += super_kmer.length();
        }
        __syncthreads();  // before the next tile overwrites this one
    }
    add_from_block(&totals->positions, positions);
    add_from_block(&totals->checksum, checksum);
}

// Makes the sort items of one bin's super-k-mers, which have come back from the host. A record holds only
// a part of its minimizer, and `bin` stands for the rest.
template <class Word>
SPRISS_KERNEL relabel(SuperKmersView<Word> view, std::uint32_t first, std::uint32_t size, std::uint32_t bin,
                      CutTotals* totals) {
    Counter checksum = 0;
    for (std::uint64_t i = first + grid_index(); i < first + size; i += grid_stride()) {
        const SuperKmer<Word> super_kmer = view.records[i];
        const std::uint32_t minimizer =
            detail::spread(bin << SuperKmer<Word>::kLabelBits | super_kmer.label());
        checksum += view.add_item(static_cast<std::uint32_t>(i), super_kmer, minimizer);
    }
    add_from_block(&totals->returned_checksum, checksum);
}

}  // namespace spriss::gpu
