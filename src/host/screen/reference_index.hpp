// The distinct k-mers of all references in one list, and which of them each reference has.
#pragma once

#include <vector>

#include "host/kmers/engine.hpp"
#include "host/screen/reference_files.hpp"

namespace spriss {

// Places in the list. A reference's k-mers mostly lie side by side there, so it has few of these.
struct ListRange {
    std::uint32_t first = 0;
    std::uint32_t size = 0;
};

struct ReferenceIndex {
    // If a tally of all the k-mers would take more than `room` bytes, the longest references give only a
    // share.
    static ReferenceIndex of(const ReferenceFiles& files, KmerShape shape, std::uint64_t room);

    KmerShape shape;
    KmerList kmers;
    std::vector<bool> is_shared;  // for each k-mer: whether several references have it
    std::vector<ScreenedReference> references;
    std::vector<std::vector<ListRange>> ranges;  // for each reference; they do not overlap
    Warnings warnings;
};

}  // namespace spriss
