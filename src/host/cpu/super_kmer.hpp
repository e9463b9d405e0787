// A super-k-mer is a run of consecutive k-mers with one minimizer: the least hash among their canonical
// m-mers. Equal k-mers have equal minimizers, so runs can be binned by minimizer and each bin counted by
// itself, at about 2 bytes a k-mer in place of 8.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <tuple>

#include "host/kmers/engine.hpp"

namespace spriss {

template <class Word>
struct SuperKmer {
    static constexpr std::size_t kWords = detail::kLimbs<Word> == 1 ? 2 : detail::kLimbs<Word> + 2;
    static constexpr unsigned kMaxLength = kWords == 2 ? 16 : 48;
    static constexpr unsigned kLabelBits = 24;

    // The bases, first lowest, then zeros. The top half of the last word is label << 8 | tandem << 7 |
    // length.
    std::array<std::uint64_t, kWords> words;

    // Only the bases: `count` of them, from a bit of `bytes`.
    [[gnu::always_inline]] static SuperKmer of_bases(const char* bytes, std::size_t bit, unsigned count) {
        constexpr std::size_t kBases = 32 * kWords;
        static constexpr auto kMasks = [] {
            std::array<std::uint64_t, 2 * kBases> masks{};  // kBases + the bases left at the start of a word
            for (unsigned left = 0; left < kBases; ++left)
                masks[kBases + left] = left < 32 ? (1ULL << 2 * left) - 1 : ~0ULL;
            return masks;
        }();
        SuperKmer run;  // NOLINT(*-member-init): every word is set below
        bytes += bit / 8;
        for (std::size_t i = 0; i < kWords; ++i, bytes += 8) {
            std::uint64_t word = load<std::uint64_t>(bytes) >> bit % 8;
            if (i + 1 < kWords)
                word |= load<std::uint64_t>(bytes + 1) << (8 - bit % 8);  // the last is half full
            run.words[i] = word & kMasks[kBases + count - 32 * i];
        }
        return run;
    }

    [[nodiscard]] bool is_tandem() const { return ((words.back() >> 39) & 1) != 0; }
    // In k-mers.
    [[nodiscard]] unsigned length() const { return (words.back() >> 32) & 0x7f; }
    // The low bits of the minimizer's hash.
    [[nodiscard]] std::uint32_t label() const { return static_cast<std::uint32_t>(words.back() >> 40); }

    [[nodiscard]] std::uint64_t hash() const {
        std::uint64_t mixed = 0;
        for (const std::uint64_t word : words) mixed = hash_kmer(mixed ^ word);
        return mixed;
    }
    // 1 or 0, found without a branch: whether runs match cannot be predicted.
    [[nodiscard]] std::size_t equals(const SuperKmer& other) const {
        std::uint64_t difference = 0;
        for (std::size_t i = 0; i < kWords; ++i) difference |= words[i] ^ other.words[i];
        return difference == 0 ? 1 : 0;
    }

    // The most times that one canonical k-mer can occur in it. A k-mer can recur on the same strand only if
    // the minimizer recurs too, which sets `tandem`. Otherwise it occurs at most once on each strand.
    [[nodiscard]] unsigned max_repeats() const { return 2 + (length() - 2) * (is_tandem() ? 1U : 0U); }
};

// Longer m-mers tell rare k-mers from frequent ones better, and shorter ones give longer runs.
constexpr unsigned minimizer_length(unsigned k) { return std::min(k, std::clamp(k, 14U, 23U) - 7); }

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
