#include "host/kmers/kmer_text.hpp"

#include <array>
#include <cstring>

#include <fmt/core.h>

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

}  // namespace

std::optional<Kmer> try_parse_kmer(std::string_view text) {
    if (text.empty() || text.size() > detail::kMaxK) return std::nullopt;
    WideWord word = 0;
    for (const char letter : text) {
        if (!is_base(letter)) return std::nullopt;
        word = word << 2 | base_code(letter);
    }
    return to_kmer(word);
}

Kmer parse_kmer(std::string_view text) {
    if (const std::optional<Kmer> kmer = try_parse_kmer(text)) return *kmer;
    throw UsageError(fmt::format("'{}' is not a k-mer: use 1 to 64 letters of A, C, G and T", text));
}

char* write_kmer(char* out, Kmer kmer, unsigned k) {
    WideWord word = to_word(kmer) << (128 - 2 * k);
    for (unsigned done = 0; done < k; done += 4, word <<= 8) {
        std::memcpy(out + done, kFourLetters[static_cast<std::size_t>(word >> 120)].data(), 4);
    }
    return out + k;
}

std::string to_string(Kmer kmer, unsigned k) {
    if (k < 1 || k > detail::kMaxK) throw UsageError(fmt::format("-k {} is out of range: 1 to 64", k));
    std::array<char, detail::kMaxK> text{};
    return {text.data(), write_kmer(text.data(), kmer, k)};
}

}  // namespace spriss
