// KFF 1.0, as docs/formats.md lays it out. Integers are big-endian.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "host/bytes/byte_source.hpp"
#include "host/kmers/engine.hpp"

namespace spriss {

// kmc_tools misreads counts wider than four bytes.
constexpr std::uint64_t kMaxKffCount = 0xffffffff;

// A file is the header, `rows` records, and the footer.
std::string kff_header(KmerShape shape, std::string_view metadata, std::uint64_t rows);
void append_kff_record(std::string& out, Kmer kmer, unsigned k, std::uint64_t count);
// kmc_tools drops our metadata, and any row below `min_count`, but carries that on.
std::string kff_footer(unsigned k, std::size_t header_bytes, std::uint64_t rows, std::uint64_t min_count);

// Throws InputFault.
class KffReader {
public:
    // Reads up to the first record.
    explicit KffReader(Stream& stream);

    [[nodiscard]] KmerShape shape() const { return shape_; }
    [[nodiscard]] const std::string& metadata() const { return metadata_; }
    // The latest value; those of the footer are known once `next` has returned nothing.
    [[nodiscard]] std::optional<std::uint64_t> variable(const std::string& name) const;

    std::optional<Counted> next();

private:
    std::string_view take(std::size_t size);
    std::uint64_t take_number(std::size_t size);
    void read_encoding();
    void read_variables();
    void begin_records();
    void skip_to_records();

    Stream& stream_;
    KmerShape shape_;
    std::array<std::uint8_t, 256> recode_{};
    std::string metadata_;
    std::map<std::string, std::uint64_t> variables_;
    std::size_t count_bytes_ = 0;
    std::uint64_t records_left_ = 0;
    bool ended_ = false;
};

}  // namespace spriss
