// FASTA files that are held whole: the k-mers of `filter`, and the known sequences of `assemble`.
#pragma once

#include <string>
#include <vector>

#include "host/bytes/input_file.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

struct Sequence {
    std::string name;       // the first word of its header
    std::string bases;      // without the gaps of an alignment
    bool circular = false;  // as `assemble` marks it
};

// It is measured first, so that the caller can make room for it, or say how much is needed.
class SequenceFile {
public:
    SequenceFile(Input input, Workspace& workspace);

    [[nodiscard]] const Input& input() const { return input_; }
    [[nodiscard]] std::uint64_t letters() const { return letters_; }
    // What `read` returns, and what it takes besides while it works.
    [[nodiscard]] std::uint64_t bytes_to_hold() const;
    [[nodiscard]] std::uint64_t bytes_to_parse() const;

    std::vector<Sequence> read(Workspace& workspace) const;

private:
    Input input_;
    std::uint64_t records_ = 0;
    std::uint64_t letters_ = 0;
    std::uint64_t longest_ = 0;
};

// A circle's bases, and as many again as it takes for a window of `width` to begin at each.
std::string unrolled(std::string_view circle, std::size_t width);

}  // namespace spriss
