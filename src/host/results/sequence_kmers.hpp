// The k-mers of a FASTA file that `filter` or `count --only` is to look for.
#pragma once

#include "host/kmers/engine.hpp"
#include "host/kmers/kmer_text.hpp"
#include "host/reads/sequences.hpp"
#include "spriss/options.hpp"

namespace spriss {

class SequenceKmers {
public:
    // It reads the file once, to measure it. Of the options it heeds k, `canonical` and
    // `compress_homopolymers`.
    SequenceKmers(Input input, const Options& options, Workspace& workspace);

    [[nodiscard]] KmerShape shape() const { return shape_; }
    [[nodiscard]] std::uint64_t bases() const { return bases_; }

    // In order, and as they stand, with IUPAC codes expanded. Throws if there is none.
    void for_each(const KmerVisitor& visit, Warnings& warnings) const;
    // Each once, in the order of the sequences. Throws unless a tally of them fits the budget's tables.
    KmerList distinct(Warnings& warnings) const;

private:
    Input input_;
    Workspace& workspace_;
    KmerShape shape_;
    bool compresses_;
    std::uint64_t sequences_ = 0;
    std::uint64_t bases_ = 0;
};

}  // namespace spriss
