// KFF 1.0, as docs/formats.md lays it out. Integers are big-endian.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/kmers/engine.hpp"

namespace spriss {

// kmc_tools misreads counts wider than four bytes.
constexpr std::uint64_t kMaxKffCount = 0xffffffff;

// Records are read and written a word at a time.
constexpr std::size_t kKffSlack = 8;

// Overwrites 8 bytes.
inline void write_number(char* out, std::uint64_t value, std::size_t bytes) {
    store(out, __builtin_bswap64(value << (64 - 8 * bytes)));
}

// A file is the header, `rows` records, and the footer.
class KffWriter {
public:
    // Counts get the bytes that `largest` needs.
    KffWriter(KmerShape shape, std::string_view metadata, std::uint64_t rows, std::uint64_t largest);

    [[nodiscard]] const std::string& header() const { return header_; }
    [[nodiscard]] std::size_t record_bytes() const { return divide_up(k_, 4) + count_bytes_; }
    // Appends their records. `count_of` gives the count to write for a row.
    template <class CountOf>
    void append(const RowSpool::Block& rows, CountOf count_of, std::string& out) const {
        const std::size_t top = (k_ - 1) / 32;
        const std::size_t top_bytes = divide_up(k_, 4) - 8 * top;
        const std::size_t count_bytes = count_bytes_;
        const std::size_t start = out.size();
        out.resize(start + rows.size() * record_bytes() + kKffSlack);
        char* next = &out[start];
        const auto put = [&](std::uint64_t value, std::size_t bytes) {
            write_number(std::exchange(next, next + bytes), value, bytes);
        };
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Counted row = rows[i];
            put(row.kmer.limbs()[top], top_bytes);
            for (std::size_t limb = top; limb > 0; --limb) put(row.kmer.limbs()[limb - 1], 8);
            put(std::min(count_of(row), kMaxKffCount), count_bytes);
        }
        out.resize(out.size() - kKffSlack);
    }
    // kmc_tools drops our metadata, and any row outside these bounds, but carries them on. 0 is no bound.
    [[nodiscard]] std::string footer(std::uint64_t min_count, std::uint64_t max_count) const;

private:
    [[nodiscard]] std::string shape_section() const;

    unsigned k_;
    std::uint64_t rows_;
    std::size_t count_bytes_;
    std::string header_;
};

struct KffLayout {
    unsigned k = 0;
    std::size_t count_bytes = 0;  // 0 in a set of k-mers, whose counts are all 1

    [[nodiscard]] std::size_t kmer_bytes() const { return divide_up(k, 4); }
    [[nodiscard]] std::size_t record_bytes() const { return kmer_bytes() + count_bytes; }

    // Both may read kKffSlack bytes past the record.
    [[nodiscard]] std::uint64_t count_of(const char* record) const {
        if (count_bytes == 0) return 1;
        return __builtin_bswap64(load<std::uint64_t>(record + kmer_bytes())) >> (64 - 8 * count_bytes);
    }
    // The limbs above its k bases are left as they are.
    void read_kmer(const char* record, std::uint64_t* limbs) const {
        const unsigned top = (k - 1) / 32;
        const unsigned bits = 2 * (k - 32 * top);
        limbs[top] = __builtin_bswap64(load<std::uint64_t>(record)) << (8 - bits) % 8 >> (64 - bits);
        for (std::size_t i = 0; i < top; ++i)
            limbs[i] = __builtin_bswap64(load<std::uint64_t>(record + kmer_bytes() - 8 * (i + 1)));
    }
    template <class Word>
    [[nodiscard]] Word kmer_of(const char* record) const {
        if (sizeof(Word) == 8 && k - 1 >= 32) __builtin_unreachable();  // which spares it the loop
        std::array<std::uint64_t, detail::kLimbs<Word>> limbs{};
        read_kmer(record, limbs.data());
        return load<Word>(limbs.data());
    }
};

// A run of records in a file.
struct KffSection {
    std::uint64_t offset = 0;
    std::uint64_t rows = 0;
    KffLayout layout;
    bool searchable = false;  // it claims to be in our order, with no k-mer twice
};

// Throws InputFault.
class KffReader {
public:
    // Reads up to the first record.
    explicit KffReader(Stream& stream);

    [[nodiscard]] KmerShape shape() const { return shape_; }
    [[nodiscard]] const std::string& metadata() const { return metadata_; }
    // The latest value; those of the footer are known once `next` has returned nothing.
    [[nodiscard]] std::optional<std::uint64_t> variable(const std::string& name) const;

    // The row's k-mer lasts until the next call.
    std::optional<Counted> next();

    // In place of `next`: passes over the next records. `seek` must move the stream to an offset in the file.
    std::optional<KffSection> pass_section(const std::function<void(std::uint64_t)>& seek);

private:
    std::string_view take(std::size_t size);
    std::uint64_t take_number(std::size_t size);
    void use_encoding(std::uint64_t encoding);
    void read_variables();
    void begin_records();
    void skip_to_records();

    Stream& stream_;
    KmerShape shape_;
    std::array<std::uint8_t, 256> recode_{};
    std::string metadata_;
    std::map<std::string, std::uint64_t> variables_;
    KffLayout layout_;
    std::array<char, sizeof(LongestWord) + 8 + kKffSlack> record_{};
    OwnedKmer kmer_{1};
    std::uint64_t records_left_ = 0;
    std::uint64_t offset_ = 0;
    bool our_code_ = false;
    bool unique_ = false;
    bool ended_ = false;
};

}  // namespace spriss
