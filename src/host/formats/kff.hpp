// KFF 1.0, as docs/formats.md lays it out. Integers are big-endian.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/formats/records.hpp"

namespace spriss {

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
        const std::size_t kmer_bytes = divide_up(k_, 4);
        const std::size_t count_bytes = count_bytes_;
        const std::size_t start = out.size();
        out.resize(start + rows.size() * record_bytes() + kKffSlack);
        char* next = &out[start];
        for (std::size_t i = 0; i < rows.size(); ++i, next += count_bytes) {
            const Counted row = rows[i];
            next = write_bases(next, row.kmer, kmer_bytes);
            write_number(next, std::min(count_of(row), kMaxKffCount), count_bytes);
        }
        out.resize(out.size() - kKffSlack);
    }
    // The footer states the bounds on the counts, because kmc_tools passes those on although it drops our
    // metadata. It also drops any row outside them. A bound of 0 means none.
    [[nodiscard]] std::string footer(std::uint64_t min_count, std::uint64_t max_count) const;

private:
    [[nodiscard]] std::string shape_section() const;

    unsigned k_;
    std::uint64_t rows_;
    std::size_t count_bytes_;
    std::string header_;
};

// Throws InputFault.
class KffReader {
public:
    // Reads up to the first record.
    explicit KffReader(Stream& stream);

    [[nodiscard]] KmerShape shape() const { return shape_; }
    [[nodiscard]] const std::string& metadata() const { return metadata_; }
    // What the footer states is known once `next` has returned nothing.
    [[nodiscard]] FileHeader header() const;

    // The row's k-mer lasts until the next call.
    std::optional<Counted> next();

    // An alternative to `next` that skips a whole section of records and returns where it lies. `seek` must
    // move the stream to an offset in the file. Throws unless the file claims that the records are in our
    // order, with no k-mer twice.
    std::optional<Section> pass_section(const std::function<void(std::uint64_t)>& seek);

private:
    [[nodiscard]] std::optional<std::uint64_t> variable(const std::string& name) const;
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

// Throws InputFault unless it is a whole, uncompressed KFF file whose sections claim to be sorted.
std::unique_ptr<RecordFile> open_kff(const std::string& path);

}  // namespace spriss
