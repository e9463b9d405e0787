#pragma once

#include <cstdint>

#include "host/kmers/engine.hpp"
#include "kernels/runtime.cuh"

namespace spriss::gpu {

// A PackedBatch's arrays, on the device.
struct ChunkView {
    // A kernel may read this far past the last cell of `bases`. No k-mer needs what it finds there.
    static constexpr std::size_t kReadableCells = 320;

    // Both arguments are multiples of 4.
    [[nodiscard]] ChunkView part(std::uint32_t first, std::uint32_t size) const {
        return {bases + first / 4, starts + first, bags == nullptr ? nullptr : bags + first, size};
    }

    const std::uint64_t* bases;
    const std::uint8_t* starts;
    const std::uint32_t* bags;
    std::uint32_t cells;  // a multiple of 4, which is a word of bases
};

}  // namespace spriss::gpu
