#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

using Tallier = std::function<std::vector<std::uint64_t>(const KmerList&)>;
using Reviser = std::function<std::optional<Counted>(const Counted& row, std::uint64_t total)>;

// How many k-mers one round of a tally takes.
std::uint64_t tally_capacity(unsigned k, std::uint32_t bags, const Budget& budget);

// Tallies the rows' k-mers, as many at a time as memory allows, and keeps what `revise` makes of each.
// `bags` is the most that one call of the engine tells apart.
std::unique_ptr<RowSpool> recount(const RowSpool& rows, unsigned k, std::uint32_t bags, Workspace& workspace,
                                  const Tallier& tally, const Reviser& revise);

}  // namespace spriss
