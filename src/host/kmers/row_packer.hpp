#pragma once

#include <cstdint>

#include "host/kmers/words.hpp"
#include "host/system/bins.hpp"

namespace spriss {

#pragma pack(push, 8)
template <class Word>
struct WordRow {
    Word kmer;
    std::uint64_t count;
};
#pragma pack(pop)

// Rows in as few bytes as they need, for those that go to disk: the k-mer << 1, plus 1 if its count needs
// eight bytes and not one, and then the count. A row of k = 21 takes 7 bytes in place of 16.
template <class Word>
class RowPacker final : public Packer<WordRow<Word>> {
public:
    using Row = WordRow<Word>;

    // The k-mer must leave a bit of its word free.
    static bool suits(unsigned k) { return 2 * k < detail::kWordBits<Word>; }

    explicit RowPacker(unsigned k) : kmer_bytes_(k / 4 + 1), mask_(detail::kmer_mask<Word>(k)) {}

    char* pack(std::span<const Row> rows, char* out) const override {
        const std::size_t kmer_bytes = kmer_bytes_;
        for (const Row& next : rows) {
            // A copy, since the compiler must assume that the stores below may change `next`.
            const Row row = next;
            const bool is_large = row.count > 0xff;
            store(out, Word{row.kmer} << 1 | Word{is_large ? 1U : 0U});
            store(out + kmer_bytes, row.count);
            out += kmer_bytes + (is_large ? 8 : 1);
        }
        return out;
    }

    std::size_t unpack(std::string_view page, Row* out) const override {
        const std::size_t kmer_bytes = kmer_bytes_;
        const Word mask = mask_;
        std::size_t size = 0;
        for (const char* next = page.begin(); next < page.end(); next += kmer_bytes + 1) {
            std::uint64_t count = static_cast<std::uint8_t>(next[kmer_bytes]);
            const Word kmer = load<Word>(next) >> 1 & mask;
            if ((*next & 1) != 0) [[unlikely]] {
                count = load<std::uint64_t>(next + kmer_bytes);
                next += 7;
            }
            out[size++] = {kmer, count};
        }
        return size;
    }

    [[nodiscard]] std::size_t least_bytes() const override { return kmer_bytes_ + 1; }

private:
    std::size_t kmer_bytes_;
    Word mask_;
};

}  // namespace spriss
