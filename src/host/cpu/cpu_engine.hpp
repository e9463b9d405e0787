#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/kmers/engine.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

std::unique_ptr<Engine> make_cpu_engine(Workspace& workspace);

// About what a count holds at its peak, if it need not spill.
double cpu_count_bytes(unsigned k, double kmers, double reads, const Budget& budget);

}  // namespace spriss
