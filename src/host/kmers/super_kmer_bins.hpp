#pragma once

#include "host/system/bins.hpp"
#include "shared/super_kmer.hpp"

namespace spriss {

// The bins that are not empty, which were filled by `bits` bits of the minimizer's hash, after its first
// `skipped_bits`. One that has more than `max_size` super-k-mers is split by the leading bits of their
// labels, as far as those differ.
template <class Word>
std::vector<Bin<detail::SuperKmer<Word>>> take_by_label(Bins<detail::SuperKmer<Word>>& bins, unsigned bits,
                                                        std::size_t max_size, Workspace& workspace,
                                                        unsigned skipped_bits = 0) {
    // A label is the end of the hash's 32 bits, so it may overlap those that chose the bin.
    const unsigned key_bits = std::min(bits + detail::SuperKmer<Word>::kLabelBits, 32 - skipped_bits);
    return bins.take(workspace, max_size, key_bits,
                     [&](const detail::SuperKmer<Word>& super_kmer, unsigned skip, unsigned width) {
                         return super_kmer.label() >> (key_bits - skip - width) & ((1U << width) - 1);
                     });
}

}  // namespace spriss
