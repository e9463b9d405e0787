// Reads cut as shared/super_kmer.hpp defines it, for comparison with the engines.
#pragma once

#include <string>

#include "host/kmers/packed_reads.hpp"
#include "shared/super_kmer.hpp"

namespace spriss::test {

// Calls `visit(super_kmer, position)` in order. An engine also ends a super-k-mer at the end of each of its
// tiles, which have `tile` positions.
template <class Word, class Visit>
void each_defined_super_kmer(const PackedBatch& batch, unsigned k, unsigned m, std::size_t tile,
                             Visit visit) {
    const std::size_t size = batch.cells() * kCellBases;
    const auto starts = [&](std::size_t position) {
        return position < size && (batch.starts()[position / kCellBases] >> position % kCellBases & 1) != 0;
    };
    for (std::size_t position = 0; position < size;) {
        std::size_t kmers = 0;
        while (starts(position + kmers) && (kmers == 0 || (position + kmers) % tile != 0)) ++kmers;
        if (kmers == 0) {
            ++position;
            continue;
        }
        const auto super_kmer = detail::super_kmer_at<Word>(batch.bases(), position, kmers, k, m);
        visit(super_kmer, position);
        position += super_kmer.length();
    }
}

// Its bases, as letters.
template <class Word>
std::string text_of(const detail::SuperKmer<Word>& super_kmer, unsigned k) {
    std::string text;
    for (unsigned i = 0; i < k + super_kmer.length() - 1; ++i)
        text += "ACGT"[super_kmer.words[i / 32] >> 2 * (i % 32) & 3];
    return text;
}

}  // namespace spriss::test
