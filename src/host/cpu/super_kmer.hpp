// Vector code that cuts reads into super-k-mers and expands them. shared/super_kmer.hpp defines them. In this
// folder a super-k-mer is also called a run.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <tuple>

#include "host/kmers/engine.hpp"
#include "shared/super_kmer.hpp"

namespace spriss {

using detail::minimizer_length;
using detail::SuperKmer;

// A super-k-mer with no header yet: `count` bases, from a bit of `bytes`.
template <class Word>
[[gnu::always_inline]] inline SuperKmer<Word> copy_bases(const char* bytes, std::size_t bit, unsigned count) {
    constexpr std::size_t kWords = SuperKmer<Word>::kWords;
    constexpr std::size_t kBases = 32 * kWords;
    static constexpr auto kMasks = [] {
        std::array<std::uint64_t, 2 * kBases> masks{};  // kBases + the bases left at the start of a word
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

// The super-k-mers of kTileCells cells.
template <class Word>
struct Tile {
    std::size_t size = 0;
    std::array<SuperKmer<Word>, kTileCells * kCellBases> runs{};
    std::array<std::uint32_t, kTileCells * kCellBases> hashes{};  // of the minimizers, uniform in all bits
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

// The vector code for one word.
template <class Word>
struct RunKernels {
    // `first_cell` is a multiple of kTileCells.
    void (*cut)(const PackedBatch& batch, std::size_t first_cell, unsigned k, Tile<Word>& tile);
    // For runs whose label is 0: the one that `cut` gave them.
    void (*label)(std::span<SuperKmer<Word>> runs, unsigned k);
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

// Calls `visit(run, hash)` for the super-k-mers of a batch, in order.
template <class Word, class Visit>
void each_super_kmer(const PackedBatch& batch, unsigned k, Tile<Word>& tile, Visit visit) {
    const auto cut = run_kernels<Word>().cut;
    for (std::size_t cell = 0; cell < batch.cells(); cell += kTileCells) {
        cut(batch, cell, k, tile);
        for (std::size_t i = 0, size = tile.size; i < size; ++i) visit(tile.runs[i], tile.hashes[i]);
    }
}

}  // namespace spriss
