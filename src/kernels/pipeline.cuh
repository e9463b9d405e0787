#pragma once

#include "host/kmers/engine.hpp"
#include "kernels/library.cuh"
#include "kernels/stage_clock.cuh"

namespace spriss::gpu {

// What the steps of one count share.
struct Pipeline {
    Pipeline(const Device& on, KmerShape counted)
        : device(on), stream(on.compute), shape(counted), library(on), clock(stream) {}

    // How many of `wanted` items fit `bytes`, at `bytes_each` and CUB's storage. It is at least `least`.
    [[nodiscard]] std::uint64_t capacity(std::uint64_t wanted, std::uint64_t bytes, std::uint64_t bytes_each,
                                         std::uint64_t least) const {
        constexpr std::uint64_t kForTotals = kKiB;
        const std::uint64_t fitting =
            (bytes - std::min(bytes, kForTotals)) / (bytes_each + Library::kBytesPerItem);
        if (fitting < least) device.out_of_memory();
        return std::max(least, std::min({wanted, fitting, kMaxItems}));
    }

    const Device& device;
    const Stream& stream;
    KmerShape shape;
    Library library;
    StageClock clock;
};

}  // namespace spriss::gpu
