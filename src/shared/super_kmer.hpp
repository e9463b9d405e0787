// The definition of minimizers and super-k-mers, for host and device.
//
// 1. An m-mer's hash is that of its smaller strand.
// 2. A k-mer's minimizer is the least hash among its m-mers, so it is the same on both strands.
// 3. A super-k-mer is a stretch of consecutive k-mers with one minimizer, and at most kMaxLength of them.
//
// All copies of a k-mer have one minimizer. So super-k-mers can be binned by minimizer and each bin counted
// by itself, at about 2 bytes a k-mer in place of 8. Both engines cut reads with faster code, which is tested
// against `super_kmer_at`.
#pragma once

#include <cstddef>
#include <cstdint>

#include "shared/kmer_word.hpp"

namespace spriss::detail {

// Longer m-mers tell rare k-mers from frequent ones better, and shorter ones give longer super-k-mers.
SPRISS_HOST_DEVICE constexpr unsigned minimizer_length(unsigned k) {
    if (k <= 14) return k < 7 ? k : 7;
    return k < 23 ? k - 7 : 16;
}

SPRISS_HOST_DEVICE constexpr unsigned mmers_in_kmer(unsigned k) { return k - minimizer_length(k) + 1; }

// Without the xor, poly-A would be the least m-mer of all. The factor is odd, so the hash is one-to-one.
constexpr std::uint32_t kMmerXor = 0x5bd1e995;
constexpr std::uint32_t kMmerFactor = 0x9e3779b1;

// The hash of the m-mer at the start of 16 packed bases.
SPRISS_HOST_DEVICE inline std::uint32_t hash_mmer(std::uint32_t window, unsigned m) {
    return (kmer_of_window(window, m, true) ^ kMmerXor) * kMmerFactor;
}

constexpr std::uint32_t kSpreadFactor = 0x85ebca6b;

// A minimizer is the least of several hashes, so it is biased toward 0. This one-to-one mix makes all its
// bits uniform, so that they can choose a bin.
SPRISS_HOST_DEVICE constexpr std::uint32_t spread(std::uint32_t minimizer) {
    return (minimizer ^ minimizer >> 13) * kSpreadFactor;
}

template <class Word>
struct SuperKmer {
    static constexpr std::size_t kWords = kLimbs<Word> == 1 ? 2 : kLimbs<Word> + 2;
    static constexpr unsigned kMaxLength = kWords == 2 ? 16 : 48;
    static constexpr unsigned kLabelBits = 24;

    // The bases, first lowest, then zeros. The top half of the last word is the header:
    // label << 8 | tandem << 7 | length.
    std::uint64_t words[kWords];  // NOLINT(*-c-arrays): std::array is not for device code

    // ORs these fields into the header, so they can be added in separate calls. `hash` is
    // `spread(minimizer)`.
    SPRISS_HOST_DEVICE void add_to_header(std::uint32_t hash, bool tandem, unsigned length) {
        words[kWords - 1] |= std::uint64_t{hash << 8 | (tandem ? 0x80U : 0U) | length} << 32;
    }
    SPRISS_HOST_DEVICE void clear_header() { words[kWords - 1] &= 0xffffffff; }

    // Always true if the minimizer's m-mer occurs again after the first k-mer. It may also be true when it
    // does not.
    [[nodiscard]] SPRISS_HOST_DEVICE bool is_tandem() const { return ((words[kWords - 1] >> 39) & 1) != 0; }
    // In k-mers.
    [[nodiscard]] SPRISS_HOST_DEVICE unsigned length() const { return (words[kWords - 1] >> 32) & 0x7f; }
    // The low bits of the spread minimizer.
    [[nodiscard]] SPRISS_HOST_DEVICE std::uint32_t label() const {
        return static_cast<std::uint32_t>(words[kWords - 1] >> 40);
    }

    // The high bits of this hash are the best mixed, so tables should index by them.
    [[nodiscard]] SPRISS_HOST_DEVICE std::uint64_t hash() const {
        std::uint64_t mixed = 0;
        for (const std::uint64_t word : words) mixed = hash_kmer(mixed ^ word);
        return mixed;
    }
    // 1 or 0, found without a branch: whether two match cannot be predicted.
    [[nodiscard]] SPRISS_HOST_DEVICE std::size_t equals(const SuperKmer& other) const {
        std::uint64_t difference = 0;
        for (std::size_t i = 0; i < kWords; ++i) difference |= words[i] ^ other.words[i];
        return difference == 0 ? 1 : 0;
    }

    // The most times that one canonical k-mer can occur in it. A k-mer can recur on the same strand only if
    // the minimizer recurs too, which sets `tandem`. Otherwise it occurs at most once on each strand.
    [[nodiscard]] SPRISS_HOST_DEVICE unsigned max_repeats() const {
        return 2 + (length() - 2) * (is_tandem() ? 1U : 0U);
    }
};

SPRISS_HOST_DEVICE inline std::uint32_t hash_mmer_at(const std::uint64_t* bases, std::uint64_t position,
                                                     unsigned m) {
    return hash_mmer(static_cast<std::uint32_t>(window_at<NarrowWord>(bases, position)), m);
}

SPRISS_HOST_DEVICE inline std::uint32_t minimizer_at(const std::uint64_t* bases, std::uint64_t position,
                                                     unsigned k, unsigned m) {
    std::uint32_t least = ~std::uint32_t{0};
    for (unsigned i = 0; i + m <= k; ++i) {
        const std::uint32_t hash = hash_mmer_at(bases, position + i, m);
        if (hash < least) least = hash;
    }
    return least;
}

// The super-k-mer that begins at `position`, where `kmers` consecutive k-mers start.
template <class Word>
SPRISS_HOST_DEVICE SuperKmer<Word> super_kmer_at(const std::uint64_t* bases, std::uint64_t position,
                                                 std::uint64_t kmers, unsigned k, unsigned m) {
    const std::uint32_t minimizer = minimizer_at(bases, position, k, m);
    unsigned length = 1;
    bool tandem = false;
    for (; length < kmers && length < SuperKmer<Word>::kMaxLength; ++length) {
        if (minimizer_at(bases, position + length, k, m) != minimizer) break;
        tandem = tandem || hash_mmer_at(bases, position + length + k - m, m) == minimizer;
    }
    SuperKmer<Word> super_kmer{};
    for (unsigned i = 0; i < k + length - 1; ++i)
        super_kmer.words[i / 32] |= (window_at<NarrowWord>(bases, position + i) & 3) << 2 * (i % 32);
    super_kmer.add_to_header(spread(minimizer), tandem, length);
    return super_kmer;
}

}  // namespace spriss::detail
