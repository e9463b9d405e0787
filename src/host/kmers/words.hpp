// The integers that hold a k-mer.
#pragma once

#include <cstdint>

#include "shared/kmer_word.hpp"

namespace spriss {

using detail::LongestWord;
using detail::LongWord;
using detail::NarrowWord;
using detail::WideWord;

// Calls `body.operator()<Word>()` with the narrowest word that holds k bases.
template <class Body>
decltype(auto) with_word(unsigned k, Body&& body) {
    if (2 * k <= detail::kWordBits<NarrowWord>) return body.template operator()<NarrowWord>();
    if (2 * k <= detail::kWordBits<WideWord>) return body.template operator()<WideWord>();
    if (2 * k <= detail::kWordBits<LongWord>) return body.template operator()<LongWord>();
    return body.template operator()<LongestWord>();
}

inline unsigned limbs_for(unsigned k) {
    unsigned limbs = 0;
    with_word(k, [&]<class Word>() { limbs = detail::kLimbs<Word>; });
    return limbs;
}

// For hash tables, which should use the high bits.
template <class Word>
constexpr std::uint64_t hash_kmer(Word kmer) {
    std::uint64_t high = 0;
    for (unsigned i = detail::kLimbs<Word> - 1; i > 0; --i)
        high = (detail::limb(kmer, i) ^ high ^ high >> 32) * 0xc2b2ae3d27d4eb4f;
    return (static_cast<std::uint64_t>(kmer) ^ high ^ high >> 32) * 0x9e3779b97f4a7c15;
}

}  // namespace spriss
