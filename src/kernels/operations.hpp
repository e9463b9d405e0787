// The engine's two operations.
#pragma once

#include "host/kmers/engine.hpp"

namespace spriss::gpu {

struct Device;
class DeviceReads;

CountReport count(DeviceReads& sent, PackedReads& reads, KmerShape shape, const Selection& selection,
                  bool histogram, RowSpool& out);

std::vector<std::uint64_t> tally(const Device& device, PackedReads& reads, KmerShape shape,
                                 const KmerList& candidates, std::uint32_t bags);

}  // namespace spriss::gpu
