#include "host/formats/kmc_writer.hpp"

#include <algorithm>

#include "host/bytes/output_file.hpp"

namespace spriss {
namespace {

// The prefix length that makes the files smallest. It is never 0, because KMC's programs misread such a
// database.
std::uint32_t best_prefix_bases(unsigned k, std::uint64_t rows) {
    const auto bytes_with = [&](unsigned bases) {
        return rows * ((k - bases) / 4) + (std::uint64_t{8} << 2 * bases);
    };
    unsigned bases = (k - 1) % 4 + 1;
    while (bases + 4 <= std::min(k, kMaxKmcPrefix) && bytes_with(bases + 4) < bytes_with(bases)) bases += 4;
    return bases;
}

template <class T>
std::string_view bytes_of(const T* values, std::size_t count = 1) {
    return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

}  // namespace

KmcWriter::KmcWriter(KmerShape shape, std::uint64_t rows, OutputFile& file)
    : header_{.k = shape.k,
              .count_bytes = kCountBytes,
              .prefix_bases = best_prefix_bases(shape.k, rows),
              .rows = rows,
              .stranded = static_cast<std::uint8_t>(shape.canonical ? 0 : 1)},
      prefixes_(file),
      suffixes_(suffix_output(file)) {
    prefixes_.write(kKmcPrefixMark);
    suffixes_.write(kKmcSuffixMark);
}

// Every prefix below `end` that has no entry yet begins at this row.
void KmcWriter::fill_table_up_to(std::uint64_t end, std::uint64_t row) {
    constexpr std::size_t kWaitingEntries = 1 << 13;
    for (; entries_ < end; ++entries_) {
        table_.push_back(row);
        if (table_.size() < kWaitingEntries && entries_ + 1 < header_.prefixes()) continue;
        prefixes_.write(bytes_of(table_.data(), table_.size()));
        table_.clear();
    }
}

void KmcWriter::write(const Piece& piece) {
    suffixes_.write(piece.records);
    for (const auto [prefix, row] : piece.starts) fill_table_up_to(std::uint64_t{prefix} + 1, rows_ + row);
    rows_ += piece.records.size() / header_.record_bytes();
}

void KmcWriter::finish(std::uint64_t min_count, std::uint64_t max_count) {
    fill_table_up_to(header_.prefixes(), rows_);
    header_.min_count = static_cast<std::uint32_t>(std::min(min_count, kMaxKffCount));
    header_.max_count = static_cast<std::uint32_t>(std::min(max_count, kMaxKffCount));
    const std::uint32_t header_bytes = sizeof header_;
    prefixes_.write(bytes_of(&header_));
    prefixes_.write(bytes_of(&header_bytes));
    prefixes_.write(kKmcPrefixMark);
    suffixes_.write(kKmcSuffixMark);
}

}  // namespace spriss
