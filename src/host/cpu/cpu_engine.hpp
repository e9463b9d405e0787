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

// Highway's names for the instruction sets that may be used, beginning with the one in use.
std::vector<std::string> vector_targets();

// Makes the whole process use one that this build and machine both have, or for "", the fastest. Not
// thread-safe.
void use_vector_target(std::string_view name);

}  // namespace spriss
