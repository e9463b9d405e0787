// Turns away most reads that hold none of a few k-mers, at a fraction of the cost of packing and matching
// them. Every k-mer of a read contains one of its anchors: the 12 bases at every (k − 11)th place. A read
// stays if the hash of any anchor is among those of all the 12-mers in the wanted k-mers.
#pragma once

#include <vector>

#include "host/kmers/engine.hpp"
#include "host/reads/read_block.hpp"

namespace spriss {

class AnchorSieve {
public:
    // With more k-mers or shorter ones, too many reads would stay.
    static bool suits(unsigned k, std::uint64_t kmers) { return k >= 18 && kmers <= 1 << 15; }

    AnchorSieve(KmerShape shape, const KmerList& kmers);

    // For any thread. The block's statistics stay those of all its reads.
    void sift(ReadBlock& block) const;

private:
    std::uint32_t stride_;
    std::vector<std::uint64_t> bits_;
};

}  // namespace spriss
