// FASTA files of sequences to look for: those of `screen`, `filter`, `count --only` and `--known`. They are
// read in pieces, so a genome of any size takes little memory.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "host/bytes/input_file.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// A piece of a sequence. Pieces overlap by `width` - 1 bases, so each substring of `width` bases lies in
// exactly one of them. A sequence of up to 64 KB is one piece, and no piece of a longer one is shorter than
// that.
struct SequencePiece {
    std::uint64_t number = 0;  // of the sequence, from 0
    std::string_view name;     // the first word of its header
    bool circular = false;     // as `assemble` marks it; the last piece then goes on round the end
    std::string_view bases;    // without the gaps of an alignment
    bool is_last = false;
    std::uint64_t length = 0;  // of the whole sequence, in its last piece
    std::uint64_t start = 0;   // of these bases in it
};

using PieceVisitor = std::function<void(const SequencePiece&)>;

struct PieceRules {
    unsigned width = 1;
    bool compress_homopolymers = false;
    bool as_reads = false;  // gaps stay, and no sequence is a circle
};

// Makes pieces of sequences that it is given bit by bit.
class PieceCutter {
public:
    PieceCutter(PieceRules rules, PieceVisitor visit) : rules_(rules), visit_(std::move(visit)) {}

    void begin(std::string_view name, bool circular);
    void add(std::string_view letters);
    void end();

private:
    PieceRules rules_;
    PieceVisitor visit_;
    std::uint64_t number_ = 0;
    std::string name_;
    bool circular_ = false;
    std::string waiting_;
    std::string head_;           // the first bases, once they have been handed on
    std::uint64_t dropped_ = 0;  // bases before those that wait
};

// In order, and one call at a time. A pipe must have been spooled if it is to be read again.
void each_piece(const Input& input, PieceRules rules, Workspace& workspace, const PieceVisitor& visit);

// A circular sequence's bases, continued round the circle for `width` - 1 more, so that a substring of
// `width` bases begins at each original position.
std::string unrolled(std::string_view circle, std::size_t width);

}  // namespace spriss
