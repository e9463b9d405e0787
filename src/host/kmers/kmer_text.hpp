// Between text, `Kmer` and words.
#pragma once

#include <optional>
#include <string_view>

#include "spriss/detail/kmer_word.hpp"
#include "spriss/kmer.hpp"

namespace spriss {

using detail::NarrowWord;
using detail::WideWord;

template <class Word = WideWord>
constexpr Word to_word(Kmer kmer) {
    return static_cast<Word>(detail::join(kmer.high, kmer.low));
}

template <class Word>
constexpr Kmer to_kmer(Word word) {
    return {detail::high_half(word), static_cast<std::uint64_t>(word)};
}

// Calls `body.operator()<Word>()` with the narrowest word that holds k bases.
template <class Body>
decltype(auto) with_word(unsigned k, Body&& body) {
    if (k <= 32) return body.template operator()<NarrowWord>();
    return body.template operator()<WideWord>();
}

// For hash tables, which should use the high bits.
template <class Word>
constexpr std::uint64_t hash_kmer(Word kmer) {
    const std::uint64_t high = detail::high_half(kmer) * 0xc2b2ae3d27d4eb4f;
    return (static_cast<std::uint64_t>(kmer) ^ high ^ high >> 32) * 0x9e3779b97f4a7c15;
}

constexpr bool is_base(char letter) {
    const int lower = letter | 0x20;
    return lower == 'a' || lower == 'c' || lower == 'g' || lower == 't' || lower == 'u';
}

// Right for ACGTU in either case, and arbitrary for anything else.
constexpr unsigned base_code(char letter) { return static_cast<unsigned>((letter >> 1) ^ (letter >> 2)) & 3; }

std::optional<Kmer> try_parse_kmer(std::string_view text);

// Writes k letters, and returns their end. May overwrite three bytes past it.
char* write_kmer(char* out, Kmer kmer, unsigned k);

}  // namespace spriss
