// The memory that assembling takes. No count runs meanwhile, so it has the threads' scratch as well as the
// tables.
#pragma once

#include "host/results/result_data.hpp"

namespace spriss {

// Both throw with a --memory that is enough for the graph and its contigs together.
void require_room_for_graph(const ResultData& data, std::uint64_t held, const Budget& budget);
void require_room_for_contigs(const ResultData& data, std::uint64_t contigs, std::uint64_t held,
                              const Budget& budget);

// What is left for naming them, once the graph has gone.
std::uint64_t room_beside_contigs(const ResultData& data, std::uint64_t contigs, std::uint64_t held,
                                  const Budget& budget);

}  // namespace spriss
