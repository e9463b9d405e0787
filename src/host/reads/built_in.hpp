// The sequences that `screen` looks for by default, and that contigs are named after.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "host/reads/sequences.hpp"

namespace spriss {

struct BuiltIn {
    enum class Kind : std::uint8_t { repeat, adapter, genome };

    std::string_view name;
    std::string_view bases;  // of a repeat, one unit
    Kind kind;
};

// Those that share a name come together.
std::span<const BuiltIn> built_in_sequences();

// Visits the built-in sequences in pieces. A piece's `number` is its index in `built_in_sequences()`.
void each_built_in_piece(PieceRules rules, const PieceVisitor& visit);

}  // namespace spriss
