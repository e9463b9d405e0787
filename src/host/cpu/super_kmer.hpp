// A super-k-mer is a run of consecutive k-mers with one minimizer: the least hash among their canonical
// m-mers. Equal k-mers have equal minimizers, so runs can be binned by minimizer and each bin counted by
// itself, at about 2 bytes a k-mer in place of 8.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "host/kmers/engine.hpp"
#include "host/kmers/kmer_text.hpp"

namespace spriss {

template <class Word>
struct SuperKmer {
    static constexpr std::size_t kWords = sizeof(Word) / 4;
    static constexpr unsigned kMaxLength = kWords == 2 ? 16 : 48;
    static constexpr unsigned kLabelBits = 24;

    // The bases, first lowest, then zeros. The top half of the last word is label << 8 | tandem << 7 |
    // length.
    std::array<std::uint64_t, kWords> words;

    // Only the bases: `count` of them, from a bit of `bytes`.
    [[gnu::always_inline]] static SuperKmer of_bases(const char* bytes, std::size_t bit, unsigned count) {
        static constexpr auto kMasks = [] {
            std::array<std::uint64_t, 256> masks{};  // 128 + the bases left at the start of a word
            for (unsigned left = 0; left < 128; ++left)
                masks[128 + left] = left < 32 ? (1ULL << 2 * left) - 1 : ~0ULL;
            return masks;
        }();
        SuperKmer run;  // NOLINT(*-member-init): every word is set below
        bytes += bit / 8;
        for (std::size_t i = 0; i < kWords; ++i, bytes += 8) {
            std::uint64_t word = load<std::uint64_t>(bytes) >> bit % 8;
            if (i + 1 < kWords)
                word |= load<std::uint64_t>(bytes + 1) << (8 - bit % 8);  // the last is half full
            run.words[i] = word & kMasks[128 + count - 32 * i];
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

// `first_cell` is a multiple of kTileCells.
void cut_tile(const PackedBatch& batch, std::size_t first_cell, unsigned k, Tile<NarrowWord>& tile);
void cut_tile(const PackedBatch& batch, std::size_t first_cell, unsigned k, Tile<WideWord>& tile);

// For runs whose label is 0: the one that `cut_tile` gave them.
void add_labels(std::span<SuperKmer<NarrowWord>> runs, unsigned k);
void add_labels(std::span<SuperKmer<WideWord>> runs, unsigned k);

// Calls `visit(run, hash)` for the super-k-mers of a batch, in order.
template <class Word, class Visit>
void each_super_kmer(const PackedBatch& batch, unsigned k, Tile<Word>& tile, Visit visit) {
    for (std::size_t cell = 0; cell < batch.cells(); cell += kTileCells) {
        cut_tile(batch, cell, k, tile);
        for (std::size_t i = 0, size = tile.size; i < size; ++i) visit(tile.runs[i], tile.hashes[i]);
    }
}

// The k-mers of up to kRuns super-k-mers, each with the value that came with its run.
template <class Word>
struct Expansion {
    static constexpr std::size_t kRuns = 64;
    static constexpr std::size_t kCapacity = kRuns * SuperKmer<Word>::kMaxLength;

    std::size_t size = 0;
    std::array<Word, kCapacity> kmers{};
    std::array<std::uint32_t, kCapacity> values{};
};

void expand(std::span<const SuperKmer<NarrowWord>> runs, const std::uint32_t* values, KmerShape shape,
            Expansion<NarrowWord>& out);
void expand(std::span<const SuperKmer<WideWord>> runs, const std::uint32_t* values, KmerShape shape,
            Expansion<WideWord>& out);

}  // namespace spriss
