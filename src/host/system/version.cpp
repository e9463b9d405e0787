// CMake defines both for this file alone, so that a new version recompiles nothing else.
#include "host/system/libraries.hpp"
#include "spriss/doctor.hpp"

namespace spriss {

std::string_view version() { return SPRISS_VERSION; }

std::string_view describe_build() { return SPRISS_BUILD; }

}  // namespace spriss
