// The integers that hold a k-mer.
#pragma once

#include <cstdint>

#include "shared/kmer_word.hpp"

namespace spriss {

using detail::hash_kmer;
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

}  // namespace spriss
