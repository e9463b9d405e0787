#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace spriss {

/// The most bases in a `Kmer`. Calls that give or take one throw `UsageError` at a larger k. Each has a twin,
/// named `..._text`, that serves every k.
constexpr unsigned kMaxShortK = 64;

/// Two bits a base (A, C, G, T = 0 to 3), the last base lowest, so that numbers sort as the text does.
struct Kmer {
    std::uint64_t high = 0;
    std::uint64_t low = 0;

    friend auto operator<=>(const Kmer&, const Kmer&) = default;
};

/// Takes 1 to 64 letters of ACGTU, in either case, and throws `UsageError` on anything else.
[[nodiscard]] Kmer parse_kmer(std::string_view text);
[[nodiscard]] std::string to_string(Kmer kmer, unsigned k);

}  // namespace spriss
