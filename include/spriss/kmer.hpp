#pragma once

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>

namespace spriss {

/// The most bases that a `Kmer` can hold. A call that takes or returns a `Kmer` throws `UsageError` if k is
/// larger. Use its counterpart whose name ends in `_text`, which passes k-mers as strings and works at any k.
constexpr unsigned kMaxShortK = 64;

/// A k-mer of up to 64 bases, packed into a 128-bit number. It does not store k.
///
/// Each base takes two bits (A = 0, C = 1, G = 2, T = 3), and the last base is in the lowest bits. So k-mers
/// of one length compare as numbers in the same order as they do alphabetically.
struct Kmer {
    std::uint64_t high = 0;  ///< The upper 64 bits. They are 0 if k is 32 or less.
    std::uint64_t low = 0;   ///< The lower 64 bits, which hold the last 32 bases.

    friend auto operator<=>(const Kmer&, const Kmer&) = default;
};

/// Returns `text` packed into a `Kmer`, without making it canonical. U is read as T. Throws `UsageError`
/// unless `text` is 1 to 64 letters of A, C, G, T and U, in either case.
[[nodiscard]] Kmer parse_kmer(std::string_view text);

/// Returns the `k` bases of `kmer` as upper-case letters. Throws `UsageError` unless `k` is 1 to 64.
[[nodiscard]] std::string to_string(Kmer kmer, unsigned k);

}  // namespace spriss
