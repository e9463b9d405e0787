#pragma once

#include "host/cpu/matcher.hpp"
#include "host/system/workspace.hpp"

namespace spriss {

// Engine::tally on the CPU.
std::vector<std::uint64_t> tally_on_cpu(PackedReads& reads, const Matcher& matcher, std::uint32_t bags,
                                        const Workers& workers);

}  // namespace spriss
