// The estimator's decision for host and device. Integers only, so that both agree to the bit.
#pragma once

#include <cstdint>

#include "shared/kmer_word.hpp"

namespace spriss::detail {

// A histogram keeps counts up to this one in an array. Larger ones are few, and are listed.
constexpr std::uint64_t kHistogramRows = 10000;

struct PhiloxBlock {
    std::uint64_t low;   // words 0 and 1
    std::uint64_t high;  // words 2 and 3
};

// `Philox` is Philox4x32-10: Random123's on the host, cuRAND's on the device.
template <class Philox, class Word>
SPRISS_HOST_DEVICE std::uint32_t kmer_uniform(std::uint64_t seed, Word kmer) {
    // Philox takes 128 bits of the k-mer at a time, each block chained to the one before. Leading blocks of
    // zeros are skipped, so a k-mer gets the same random number whichever integer type holds it.
    PhiloxBlock block{0, 0};
    for (unsigned end = (kLimbs<Word> + 1) / 2 * 2; end > 0; end -= 2) {
        block = {block.low ^ limb(kmer, end - 2), block.high ^ limb(kmer, end - 1)};
        if (end == 2 || (block.low | block.high) != 0) block = Philox::generate(block, seed);
    }
    return static_cast<std::uint32_t>(block.low);
}

// Which counted k-mers are kept. One seen fewer than min_count times never passes. One seen min_count + i
// times passes with probability chances[i] / 2^32, or always if i is past the end of that table.
struct PassRule {
    std::uint64_t seed;
    std::uint64_t min_count;
    const std::uint32_t* chances;
    std::uint64_t chance_count;
    unsigned screened_k;  // k, if k-mers of low complexity are dropped

    [[nodiscard]] bool keeps_all() const { return min_count <= 1 && chance_count == 0 && screened_k == 0; }

    template <class Word>
    [[nodiscard]] SPRISS_HOST_DEVICE bool drops(Word kmer) const {
        return screened_k != 0 && is_low_complexity(kmer, screened_k);
    }

    template <class Philox, class Word>
    [[nodiscard]] SPRISS_HOST_DEVICE bool passes(Word kmer, std::uint64_t count) const {
        if (count < min_count || drops(kmer)) return false;
        const std::uint64_t entry = count - min_count;
        return entry >= chance_count || kmer_uniform<Philox>(seed, kmer) < chances[entry];
    }
};

}  // namespace spriss::detail
