// FASTA files that are held whole: the k-mers of `filter`, and the known sequences of `assemble`.
#pragma once

#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

struct Sequence {
    std::string header;
    std::string bases;  // without the gaps of an alignment

    // As `assemble` marks it.
    [[nodiscard]] bool is_circular() const;
};

// `bytes_per_base` is what the caller will need of the tables' budget.
std::vector<Sequence> read_sequences(const Input& input, std::uint64_t bytes_per_base, Workspace& workspace);

// A circle's bases, and as many again as it takes for a window of `width` to begin at each.
std::string unrolled(std::string_view circle, std::size_t width);

}  // namespace spriss
