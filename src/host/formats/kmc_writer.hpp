#pragma once

#include <string>
#include <vector>

#include "host/formats/kmc_layout.hpp"
#include "host/formats/records.hpp"
#include "spriss/output_file.hpp"

namespace spriss {

// Writes a KMC database in the sorted layout. Any thread may convert rows, and the pieces are written in
// order.
class KmcWriter {
public:
    struct Piece {
        void clear() {
            records.clear();
            prefixes.clear();
        }

        std::string records;
        std::vector<std::uint32_t> prefixes;  // of each record
    };

    // `file` is NAME.kmc_pre.
    KmcWriter(KmerShape shape, std::uint64_t rows, OutputFile& file);

    // Appends their records. `count_of` gives the count to write for a row.
    template <class CountOf>
    void append(const RowSpool::Block& rows, CountOf count_of, Piece& piece) const {
        const KmcHeader header = header_;
        const std::size_t done = piece.prefixes.size();
        piece.prefixes.resize(done + rows.size());
        piece.records.resize(piece.prefixes.size() * header.record_bytes() + kKffSlack);
        std::uint32_t* const prefixes = &piece.prefixes[done];
        char* next = &piece.records[done * header.record_bytes()];
        for (std::size_t i = 0; i < rows.size(); ++i, next += kCountBytes) {
            const Counted row = rows[i];
            prefixes[i] = static_cast<std::uint32_t>(header.prefix_of(row.kmer));
            next = write_bases(next, row.kmer, header.suffix_bytes());
            store(next, static_cast<std::uint32_t>(std::min(count_of(row), kMaxKffCount)));
        }
        piece.records.resize(piece.records.size() - kKffSlack);
    }

    void write(const Piece& piece);
    // KMC's programs drop any row outside these bounds.
    void finish(std::uint64_t min_count, std::uint64_t max_count);

private:
    // kmc_tools caps sums at the width of its inputs' counts, so they are as wide as it allows.
    static constexpr std::size_t kCountBytes = 4;

    void fill_table_up_to(std::uint64_t end);

    KmcHeader header_;
    OutputFile& prefixes_;
    OutputFile& suffixes_;
    std::uint64_t rows_ = 0;  // written so far
    std::uint64_t entries_ = 0;
    std::vector<std::uint64_t> table_;  // entries that wait to be written
};

}  // namespace spriss
