// Between text, the public `Kmer`, and k-mers of any length.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "host/kmers/kmer_view.hpp"
#include "spriss/kmer.hpp"

namespace spriss {

// Throws unless a `Kmer` holds k bases. `instead` names the call to use.
void require_short(unsigned k, std::string_view instead);

inline Kmer to_kmer(KmerView kmer) {
    return {kmer.limbs().size() > 1 ? kmer.limbs()[1] : 0, kmer.limbs()[0]};
}
// Nothing if it has more than k bases.
std::optional<OwnedKmer> from_kmer(Kmer kmer, unsigned k);

// It tests a bit for the letter's place in the alphabet, since branches on random bases are mispredicted.
constexpr bool is_base(char letter) {
    constexpr unsigned kBases =
        1U << 'A' % 32 | 1U << 'C' % 32 | 1U << 'G' % 32 | 1U << 'T' % 32 | 1U << 'U' % 32;
    const auto byte = static_cast<unsigned char>(letter);
    return byte / 64 == 1 && (kBases >> byte % 32) % 2 != 0;
}

// Right for ACGTU in either case, and arbitrary for anything else.
constexpr unsigned base_code(char letter) { return static_cast<unsigned>((letter >> 1) ^ (letter >> 2)) & 3; }

std::optional<OwnedKmer> try_parse_kmer(std::string_view text);
// Throws UsageError.
OwnedKmer kmer_of_text(std::string_view text);

using KmerVisitor = std::function<void(KmerView)>;

// Visits the sequence's k-mers in order, without making them canonical.
void each_kmer(std::string_view sequence, unsigned k, const KmerVisitor& visit);

// Letters other than bases become N.
std::string reverse_complement_text(std::string_view sequence);

// Writes k letters, and returns their end. May overwrite three bytes past it.
char* write_kmer(char* out, KmerView kmer, unsigned k);
std::string text_of(KmerView kmer, unsigned k);

// Whether any base is the same as the next.
bool has_homopolymer(KmerView kmer, unsigned k);

}  // namespace spriss
