#pragma once

#include "host/kmers/hash_sample.hpp"
#include "host/system/workers.hpp"

namespace spriss {

// Engine::sample on the CPU.
void sample_on_cpu(PackedReads& reads, unsigned k, HashSample& sample, const Workers& workers);

}  // namespace spriss
