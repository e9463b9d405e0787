#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Reads of 100 bases from both strands of a random genome, with a few errors and Ns, and some poly-G.
std::vector<std::string> synthetic_reads(std::size_t count, std::size_t genome_bases);

// `reads` may not be longer than a batch.
std::unique_ptr<PackedReads> pack_reads(const std::vector<std::string>& reads, unsigned k,
                                        Workspace& workspace);

// Counts and tallies a tiny batch on both engines, and throws if they differ.
void self_test(Engine& engine, Engine& reference, Workspace& workspace);

// The same against a plain count of the text.
void self_test(Engine& engine, Workspace& workspace);

}  // namespace spriss
