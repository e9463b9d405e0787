#pragma once

#include "host/system/bins.hpp"
#include "shared/super_kmer.hpp"

namespace spriss {

// Takes the bins that are not empty. Super-k-mers were put in them by the `bits` bits of the minimizer's hash
// that follow its first `skipped_bits`. A bin with more than `max_size` super-k-mers is split further by the
// leading bits of their labels, unless all the labels are equal.
template <class Word>
std::vector<Bin<detail::SuperKmer<Word>>> take_by_label(Bins<detail::SuperKmer<Word>>& bins, unsigned bits,
                                                        std::size_t max_size, Workspace& workspace,
                                                        unsigned skipped_bits = 0) {
    // A label is the low bits of the 32-bit hash, so its top bits may be among those that chose the bin.
    const unsigned key_bits = std::min(bits + detail::SuperKmer<Word>::kLabelBits, 32 - skipped_bits);
    return bins.take(workspace, max_size, key_bits,
                     [&](const detail::SuperKmer<Word>& super_kmer, unsigned skip, unsigned width) {
                         return super_kmer.label() >> (key_bits - skip - width) & ((1U << width) - 1);
                     });
}

}  // namespace spriss
