// Each of these throws EngineFault if an engine is wrong.
#pragma once

#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Counts and tallies the reads on both engines. Returns the first one's report.
CountReport cross_check(Engine& engine, Engine& reference, const std::vector<std::string>& reads, unsigned k,
                        Workspace& workspace);

// Against the CPU engine, with every width of key, over many of CUB's tiles and several chunks and passes.
void test_gpu(int device, Workspace& workspace);

// Against a plain count of the text.
void self_test(Engine& engine, Workspace& workspace);

}  // namespace spriss
