// The engine's operations.
#pragma once

#include "host/kmers/engine.hpp"

namespace spriss::gpu {

struct Device;
class DeviceReads;

// As Engine::count takes them.
struct CountRequest {
    KmerShape shape;
    const Selection& selection;
    bool histogram = false;
};

CountReport count_super_kmers(DeviceReads& sent, PackedReads& reads, const CountRequest& request,
                              RowSpool& out);

// The cheaper way for short k-mers, where it suits.
bool suits_dense_count(const Device& device, unsigned k, std::uint64_t kmers);
CountReport count_densely(DeviceReads& sent, PackedReads& reads, const CountRequest& request, RowSpool& out);

std::vector<std::uint64_t> tally(const Device& device, PackedReads& reads, KmerShape shape,
                                 const KmerList& candidates, std::uint32_t bags);

void sample(const Device& device, PackedReads& reads, unsigned k, HashSample& sample);

}  // namespace spriss::gpu
