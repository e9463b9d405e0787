#include "host/kmers/kmer_text.hpp"

#include <array>
#include <cstring>

#include <fmt/format.h>

#include "spriss/error.hpp"

namespace spriss {
namespace {

constexpr auto kFourLetters = [] {
    std::array<std::array<char, 4>, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
        for (unsigned i = 0; i < 4; ++i) table[byte][i] = "ACGT"[byte >> (6 - 2 * i) & 3];
    }
    return table;
}();

OwnedKmer parse_up_to(std::string_view text, unsigned most) {
    if (const std::optional<OwnedKmer> kmer = try_parse_kmer(text); kmer && text.size() <= most) return *kmer;
    throw UsageError(fmt::format("'{}' is not a k-mer: use 1 to {} letters of A, C, G and T", text, most));
}

}  // namespace

void require_short(unsigned k, std::string_view instead) {
    if (k <= kMaxShortK) return;
    throw UsageError(fmt::format("k is {}, and a Kmer holds up to {} bases: use {}", k, kMaxShortK, instead));
}

std::optional<OwnedKmer> from_kmer(Kmer kmer, unsigned k) {
    const WideWord word = detail::join(kmer.high, kmer.low);
    if (word > detail::kmer_mask<WideWord>(k)) return std::nullopt;
    OwnedKmer owned(k);
    store(owned.data(), word);
    return owned;
}

std::optional<OwnedKmer> try_parse_kmer(std::string_view text) {
    if (text.empty() || text.size() > detail::kMaxK || !std::ranges::all_of(text, is_base))
        return std::nullopt;
    OwnedKmer kmer(static_cast<unsigned>(text.size()));
    for (std::uint64_t* out = kmer.data(); !text.empty(); ++out) {
        const std::size_t rest = text.size() - std::min<std::size_t>(text.size(), 32);
        std::uint64_t limb = 0;
        for (const char letter : text.substr(rest)) limb = limb << 2 | base_code(letter);
        *out = limb;
        text = text.substr(0, rest);
    }
    return kmer;
}

OwnedKmer kmer_of_text(std::string_view text) { return parse_up_to(text, detail::kMaxK); }

Kmer parse_kmer(std::string_view text) { return to_kmer(parse_up_to(text, kMaxShortK)); }

void each_kmer(std::string_view sequence, unsigned k, const KmerVisitor& visit) {
    with_word(k, [&]<class Word>() {
        Word word = 0;
        std::size_t run = 0;
        for (const char letter : sequence) {
            word = (word << 2 | base_code(letter)) & detail::kmer_mask<Word>(k);
            run = is_base(letter) ? run + 1 : 0;
            if (run >= k) visit(OwnedKmer::of(word));
        }
    });
}

std::string reverse_complement_text(std::string_view sequence) {
    std::string complement(sequence.rbegin(), sequence.rend());
    for (char& letter : complement) letter = is_base(letter) ? "TGCA"[base_code(letter)] : 'N';
    return complement;
}

char* write_kmer(char* out, KmerView kmer, unsigned k) {
    // The highest limb comes first, and is the only one that may hold fewer than 32 bases.
    for (unsigned left = k; left > 0;) {
        const unsigned bases = (left - 1) % 32 + 1;
        std::uint64_t limb = kmer.limbs()[(left - 1) / 32] << (64 - 2 * bases);
        for (unsigned done = 0; done < bases; done += 4, limb <<= 8)
            std::memcpy(out + done, kFourLetters[limb >> 56].data(), 4);
        out += bases;
        left -= bases;
    }
    return out;
}

std::string text_of(KmerView kmer, unsigned k) {
    std::string text(k + 3, '\0');
    write_kmer(text.data(), kmer, k);
    text.resize(k);
    return text;
}

bool has_homopolymer(KmerView kmer, unsigned k) {
    const std::string bases = text_of(kmer, k);
    return std::ranges::adjacent_find(bases) != bases.end();
}

std::string to_string(Kmer kmer, unsigned k) {
    if (k < 1 || k > kMaxShortK)
        throw UsageError(fmt::format("-k {} is out of range: 1 to {}", k, kMaxShortK));
    return text_of(OwnedKmer::of(detail::join(kmer.high, kmer.low)), k);
}

}  // namespace spriss
