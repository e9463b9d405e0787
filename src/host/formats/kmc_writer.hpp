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
        // Marks the first record of the piece that has this prefix. The prefix may have begun in an earlier
        // piece.
        struct Start {
            std::uint32_t prefix;
            std::uint32_t row;
        };

        void clear() {
            records.clear();
            starts.clear();
        }

        std::string records;
        std::vector<Start> starts;
    };

    // `file` is NAME.kmc_pre.
    KmcWriter(KmerShape shape, std::uint64_t rows, OutputFile& file);

    // Appends their records. `count_of` gives the count to write for a row.
    template <class CountOf>
    void append(const RowSpool::Block& rows, CountOf count_of, Piece& piece) const {
        const KmcHeader header = header_;
        const std::size_t done = piece.records.size() / header.record_bytes();
        piece.records.resize((done + rows.size()) * header.record_bytes() + kKffSlack);
        char* next = &piece.records[done * header.record_bytes()];
        std::size_t starts = piece.starts.size();
        piece.starts.resize(starts + rows.size());
        Piece::Start* const start = piece.starts.data();
        for (std::uint64_t i = 0, last = header.prefixes(); i < rows.size(); ++i, next += kCountBytes) {
            const Counted row = rows[i];
            const std::uint64_t prefix = header.prefix_of(row.kmer);
            start[starts] = {static_cast<std::uint32_t>(prefix), static_cast<std::uint32_t>(done + i)};
            starts += std::exchange(last, prefix) != prefix ? 1U : 0U;
            next = write_bases(next, row.kmer, header.suffix_bytes());
            store(next, static_cast<std::uint32_t>(std::min(count_of(row), kMaxKffCount)));
        }
        piece.starts.resize(starts);
        piece.records.resize(piece.records.size() - kKffSlack);
    }

    void write(const Piece& piece);
    // KMC's programs drop any row outside these bounds.
    void finish(std::uint64_t min_count, std::uint64_t max_count);

private:
    // Counts get the most bytes that kmc_tools allows, because it caps sums at what its inputs' counts can
    // hold.
    static constexpr std::size_t kCountBytes = 4;

    void fill_table_up_to(std::uint64_t end, std::uint64_t row);

    KmcHeader header_;
    OutputFile& prefixes_;
    OutputFile& suffixes_;
    std::uint64_t rows_ = 0;  // written so far
    std::uint64_t entries_ = 0;
    std::vector<std::uint64_t> table_;  // entries that wait to be written
};

}  // namespace spriss
