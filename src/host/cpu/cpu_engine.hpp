#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/base/engine.hpp"
#include "host/base/workspace.hpp"

namespace spriss {

std::unique_ptr<Engine> make_cpu_engine(Workspace& workspace);

// About what a count holds at its peak, if it need not spill.
double cpu_count_bytes(unsigned k, double kmers, double reads);

// Highway's names for the instruction sets that this build and machine both have, best first.
std::vector<std::string> vector_targets();

// Makes the whole process use one of them, or for "", the best. For tests and benchmarks; not thread-safe.
void use_vector_target(std::string_view name);

}  // namespace spriss
