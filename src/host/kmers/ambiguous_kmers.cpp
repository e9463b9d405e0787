#include "host/kmers/ambiguous_kmers.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <fmt/format.h>

namespace spriss {
namespace {

// Empty for a base, and for a letter that is no code.
std::string_view bases_of_code(char letter, bool expands_n) {
    constexpr std::string_view kCodes = "RYSWKMBDHVN";
    constexpr std::array<std::string_view, kCodes.size()> kBases{"AG",  "CT",  "CG",  "AT",  "GT",  "AC",
                                                                 "CGT", "AGT", "ACT", "ACG", "ACGT"};
    const std::size_t code =
        kCodes.substr(0, kCodes.size() - (expands_n ? 0 : 1)).find(static_cast<char>(letter & ~0x20));
    return code == std::string_view::npos ? "" : kBases[code];
}

// False if the window has too many codes.
bool expand_window(std::string_view window, bool expands_n, const KmerVisitor& visit) {
    std::vector<std::size_t> places;
    std::uint64_t forms = 1;
    for (std::size_t i = 0; i < window.size(); ++i) {
        if (is_base(window[i])) continue;
        places.push_back(i);
        forms = std::min(kMaxExpansions + 1, forms * bases_of_code(window[i], expands_n).size());
    }
    if (forms > kMaxExpansions) return false;
    std::string kmer(window);
    for (std::uint64_t form = 0; form < forms; ++form) {
        std::uint64_t rest = form;
        for (const std::size_t place : places) {
            const std::string_view bases = bases_of_code(window[place], expands_n);
            kmer[place] = bases[rest % bases.size()];
            rest /= bases.size();
        }
        each_kmer(kmer, static_cast<unsigned>(kmer.size()), visit);
    }
    return true;
}

}  // namespace

std::uint64_t each_expanded_kmer(std::string_view sequence, unsigned k, const KmerVisitor& visit) {
    constexpr std::size_t kLongestProbe = 128;
    each_kmer(sequence, k, visit);
    const bool expands_n = sequence.size() <= kLongestProbe;
    std::uint64_t lost = 0;
    std::size_t next_window = 0;
    for (std::size_t i = 0; i < sequence.size(); ++i) {
        if (is_base(sequence[i]) || bases_of_code(sequence[i], expands_n).empty()) continue;
        next_window = std::max(next_window, i + 1 - std::min<std::size_t>(i + 1, k));
        for (; next_window <= i && next_window + k <= sequence.size(); ++next_window) {
            if (!expand_window(sequence.substr(next_window, k), expands_n, visit)) ++lost;
        }
    }
    return lost;
}

void BarrenSequences::add(std::uint64_t letters, bool has_kmer) {
    ++sequences_;
    if (!has_kmer) ++(letters < k_ ? short_ : broken_);
}

std::string BarrenSequences::describe(bool can_lower_k) const {
    std::string text = fmt::format("{} of its {} sequences hold no {}-mer", short_ + broken_, sequences_, k_);
    if (broken_ > 0) {
        text += short_ == 0 ? std::string(", since") : fmt::format(". In {} of them,", broken_);
        text += " N, other IUPAC codes or gaps break every one";
    } else if (!can_lower_k) {
        text += ", since they are too short";
    }
    return can_lower_k && short_ > 0 ? text + ". Give a lower -k" : text;
}

}  // namespace spriss
