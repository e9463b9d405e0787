// KMC's database, as docs/formats.md lays it out. Integers are little-endian.
//
// A k-mer is cut into a prefix and a suffix of whole bytes. NAME.kmc_suf has a record for each k-mer: its
// suffix and its count. NAME.kmc_pre has a table that gives the number of each prefix's first record.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "host/kmers/kmer_view.hpp"

namespace spriss {

// Each file begins and ends with its mark.
constexpr std::string_view kKmcPrefixMark = "KMCP";
constexpr std::string_view kKmcSuffixMark = "KMCS";
constexpr std::size_t kKmcMarkBytes = 4;
constexpr unsigned kMaxKmcPrefix = 15;  // bases

// The layout of kmc_tools, which has one table and records that ascend throughout.
constexpr std::uint32_t kKmcSortedVersion = 0;
// The layout of kmc, which has a table for each bin and a map from signatures to bins. Its header also has
// the signatures' length, after `prefix_bases`, and has no `max_count_high`.
constexpr std::uint32_t kKmcBinnedVersion = 0x200;

// The header comes last in NAME.kmc_pre, followed only by its own size (4 bytes) and the mark.
struct KmcHeader {
    std::uint32_t k = 0;
    std::uint32_t mode = 0;  // 1 if the counts were weighted by quality, as KMC before 3 could
    std::uint32_t count_bytes = 0;
    std::uint32_t prefix_bases = 0;
    std::uint32_t min_count = 0;
    std::uint32_t max_count = 0;
    std::uint64_t rows = 0;
    std::uint8_t stranded = 0;
    std::array<std::uint8_t, 3> padding{};
    std::uint32_t max_count_high = 0;
    std::array<std::uint32_t, 5> reserved{};
    std::uint32_t version = kKmcSortedVersion;

    [[nodiscard]] std::size_t suffix_bytes() const { return (k - prefix_bases) / 4; }
    [[nodiscard]] std::size_t record_bytes() const { return suffix_bytes() + count_bytes; }
    [[nodiscard]] std::uint64_t prefixes() const { return std::uint64_t{1} << 2 * prefix_bases; }

    [[nodiscard]] std::uint64_t prefix_of(KmerView kmer) const {
        const std::size_t limb = suffix_bytes() / 8;
        const std::uint64_t above = limb + 1 < kmer.limbs().size() ? kmer.limbs()[limb + 1] : 0;
        return static_cast<std::uint64_t>(detail::join(above, kmer.limbs()[limb]) >>
                                          8 * (suffix_bytes() % 8));
    }
};
static_assert(sizeof(KmcHeader) == 64);

}  // namespace spriss
