// Vector code that cuts reads into super-k-mers and expands them. shared/super_kmer.hpp defines them. In this
// folder a super-k-mer is also called a run.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <tuple>
#include <type_traits>

#include "host/kmers/engine.hpp"
#include "shared/super_kmer.hpp"

namespace spriss {

using detail::minimizer_length;
using detail::SuperKmer;

// The length of the k-mers, and that of the m-mers among which their minimizers are chosen.
struct RunShape {
    unsigned k = 0;
    unsigned m = minimizer_length(k);

    // The m-mers in a k-mer.
    [[nodiscard]] unsigned window() const { return k - m + 1; }
};

// A super-k-mer with no header yet: `count` bases, from a bit of `bytes`.
template <class Word>
[[gnu::always_inline]] inline SuperKmer<Word> copy_bases(const char* bytes, std::size_t bit, unsigned count) {
    constexpr std::size_t kWords = SuperKmer<Word>::kWords;
    constexpr std::size_t kBases = 32 * kWords;
    static constexpr auto kMasks = [] {
        // Indexed by kBases + the number of bases still to copy.
        std::array<std::uint64_t, 2 * kBases> masks{};
        for (unsigned left = 0; left < kBases; ++left)
            masks[kBases + left] = left < 32 ? (1ULL << 2 * left) - 1 : ~0ULL;
        return masks;
    }();
    SuperKmer<Word> run;  // NOLINT(*-member-init): every word is set below
    bytes += bit / 8;
    for (std::size_t i = 0; i < kWords; ++i, bytes += 8) {
        std::uint64_t word = load<std::uint64_t>(bytes) >> bit % 8;
        if (i + 1 < kWords) word |= load<std::uint64_t>(bytes + 1) << (8 - bit % 8);  // the last is half full
        run.words[i] = word & kMasks[kBases + count - 32 * i];
    }
    return run;
}

constexpr std::size_t kTileCells = 256;

constexpr std::size_t kTileBases = kTileCells * kCellBases;

// Where a super-k-mer lies in its tile: (length - 1) << 12 | tandem << 11 | position.
template <class Word>
using RunPlace = std::conditional_t<SuperKmer<Word>::kMaxLength <= 16, std::uint16_t, std::uint32_t>;

// The places of the super-k-mers that begin in kTileCells cells.
template <class Word>
struct TilePlaces {
    std::size_t size = 0;
    std::array<RunPlace<Word>, kTileBases> places{};
    std::array<std::uint32_t, kTileBases> hashes{};  // of the minimizers, uniform in all bits
};

// As many super-k-mers as a tile can have.
template <class Word>
struct Tile : TilePlaces<Word> {
    std::array<SuperKmer<Word>, kTileBases> runs{};
};

// The k-mers of up to kRuns super-k-mers, each with the value that came with its run.
template <class Word>
struct Expansion {
    static constexpr std::size_t kRuns = 64;
    static constexpr std::size_t kCapacity = kRuns * SuperKmer<Word>::kMaxLength;

    std::size_t size = 0;
    std::array<Word, kCapacity + 1> kmers{};  // and one to spare for a store past the end
    std::array<std::uint32_t, kCapacity> values{};
};

// The vector functions for one width of k-mer.
template <class Word>
struct RunKernels {
    // `first_cell` is a multiple of kTileCells.
    void (*cut)(const PackedBatch& batch, std::size_t first_cell, RunShape shape, Tile<Word>& tile);
    // `cut` in three steps, for super-k-mers that are needed only later. What `fetch` writes is incomplete
    // until `finish` has made super-k-mers of it and computed their minimizer hashes again.
    void (*locate)(const PackedBatch& batch, std::size_t first_cell, RunShape shape, TilePlaces<Word>& tile);
    void (*fetch)(const char* tile_bases, std::span<const RunPlace<Word>> places, unsigned k,
                  SuperKmer<Word>* runs);
    void (*finish)(Tile<Word>& tile, RunShape shape);
    // Gives labels to runs that lack them.
    void (*label)(std::span<SuperKmer<Word>> runs, RunShape shape);
    void (*expand)(std::span<const SuperKmer<Word>> runs, const std::uint32_t* values, KmerShape shape,
                   Expansion<Word>& out);
};

using AllRunKernels =
    std::tuple<RunKernels<NarrowWord>, RunKernels<WideWord>, RunKernels<LongWord>, RunKernels<LongestWord>>;

// Those of the vector target in use.
const AllRunKernels& all_run_kernels();

template <class Word>
const RunKernels<Word>& run_kernels() {
    return std::get<RunKernels<Word>>(all_run_kernels());
}

template <class Word>
using TileVisitor = std::function<void(const Tile<Word>&)>;

// Cuts each tile of a batch into `tile`, in order, and visits it.
template <class Word>
void each_tile(const PackedBatch& batch, RunShape shape, Tile<Word>& tile,
               const std::type_identity_t<TileVisitor<Word>>& visit) {
    const auto cut = run_kernels<Word>().cut;
    for (std::size_t cell = 0; cell < batch.cells(); cell += kTileCells) {
        cut(batch, cell, shape, tile);
        visit(tile);
    }
}

}  // namespace spriss
