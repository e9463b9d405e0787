// Each of these throws EngineFault if an engine is wrong.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// One k for the array that counts short k-mers, and one for each integer width of a k-mer, since each has its
// own compiled code.
inline constexpr std::array kSelfTestedK{7U, 31U, 47U, 71U, 171U};

// Counts and tallies the reads on both engines. Returns the first one's report.
CountReport cross_check(Engine& engine, Engine& reference, const std::vector<std::string>& reads, unsigned k,
                        Workspace& workspace);

// Against the CPU engine, with the kernels that a run at this k may use.
void test_gpu(int device, unsigned k, Workspace& workspace);

// Against a plain count of the text.
void self_test(Engine& engine, Workspace& workspace);

}  // namespace spriss
