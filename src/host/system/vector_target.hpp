// Which vector instructions the process uses.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace spriss {

// Takes the set that SPRISS_VECTORS names, or else the fastest. Only the first call to succeed does anything.
// Throws UsageError if the name is not of a set that this build and machine both have.
void choose_vector_target();

// Highway's names for the sets that may be used, beginning with the one in use.
std::vector<std::string> vector_targets();

// For tests and benchmarks, which try each of those in turn. "" restores the choice. Not thread-safe.
void use_vector_target(std::string_view name);

}  // namespace spriss
